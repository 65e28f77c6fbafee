import { spawnSync } from 'node:child_process';
import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { StartupError } from '@hooklane/runtime';
import { accountFor, handOver, throughFolder } from './account.ts';
import type { Binaries } from './binaries.ts';

const USER = 'hooklane';

/** Nothing is inherited: the operator's locale and PG* variables must not shape this server. */
export const SERVER_ENVIRONMENT = { PATH: process.env.PATH, SystemRoot: process.env.SystemRoot, LC_ALL: 'C' };

export function connectionUrl(port: number, password: string): string {
  return `postgres://${USER}:${encodeURIComponent(password)}@127.0.0.1:${port}/postgres`;
}

/** Makes a UTF-8 cluster in `folder`, which appears whole or not at all. */
export function createCluster(
  folder: string,
  { binaries, password, fsync }: { binaries: Binaries; password: string; fsync: boolean },
): void {
  const draft = `${folder}.new`;
  const account = accountFor(folder);
  const initdb = join(binaries.folder, 'initdb');
  rmSync(draft, { recursive: true, force: true, maxRetries: 5 });
  mkdirSync(draft, { recursive: true, mode: 0o700 });
  try {
    writeFileSync(join(draft, 'password'), password, { mode: 0o600 });
    handOver(draft, account);
    const run = throughFolder(draft, account, (path, fds) => {
      const flags = [`--username=${USER}`, '--auth=scram-sha-256', '--encoding=UTF8', '--locale=C'];
      if (!fsync) flags.push('--no-sync');
      return spawnSync(initdb, [`--pgdata=${path}/data`, `--pwfile=${path}/password`, ...flags], {
        ...account,
        cwd: '/',
        env: SERVER_ENVIRONMENT,
        stdio: ['ignore', 'ignore', 'pipe', ...fds],
        encoding: 'utf8',
      });
    });
    if (run.status !== 0) {
      const cause = run.error?.message ?? (run.signal || run.stderr.split('\n')[0]);
      throw new StartupError(`Cannot create the embedded database in ${folder}: ${cause}`);
    }
    renameSync(join(draft, 'data'), folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}
