import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { Account } from './account.ts';

const EXTENSION = process.platform === 'win32' ? '.exe' : '';

/** The major version of the server in `folder`, if `account` can run it and `initdb` is beside it. */
export function majorOf(folder: string, account: Account): number | undefined {
  if (!['postgres', 'initdb'].every((name) => existsSync(join(folder, name + EXTENSION)))) return undefined;
  const { stdout } = spawnSync(join(folder, 'postgres'), ['--version'], {
    ...account,
    cwd: '/',
    encoding: 'utf8',
  });
  return Number(/\(PostgreSQL\) (\d+)/.exec(stdout)?.[1]) || undefined;
}

/** Where to keep programs for `account`. Root's own home is closed to the account that it lends Postgres. */
export function cacheFor(account: Account): string {
  return account.uid === undefined ? join(homedir(), '.cache') : '/var/cache';
}
