import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import type { Account } from './account.ts';
import { cacheFor } from './trial.ts';

/** That of the npm copy too, so that a data folder still opens where micromamba is gone. */
const DEFAULT_MAJOR = 17;
const FETCH_TIMEOUT_MS = 600_000;

/** The folder of conda-forge's programs, which are fetched once, where the user has micromamba. */
export function fromCondaForge(
  account: Account,
  major = DEFAULT_MAJOR,
  say?: (message: string) => void,
): string | undefined {
  const link = join(cacheFor(account), `hooklane-postgres-conda-forge-${major}`);
  const bin = join(link, process.platform === 'win32' ? 'Library/bin' : 'bin');
  if (existsSync(bin)) return bin;
  const { env } = process;
  if (spawnSync('micromamba', ['--version'], { env }).status !== 0) return undefined;

  say?.(`Fetching Postgres ${major} from conda-forge with micromamba, once`);
  // An environment cannot be moved, so it is a link that appears when it is whole.
  const prefix = `${link}-${randomBytes(4).toString('hex')}`;
  const flags = ['--yes', '--quiet', '--override-channels', '--channel', 'conda-forge', '--prefix', prefix];
  const { status, stderr, error } = spawnSync('micromamba', ['create', ...flags, `postgresql=${major}`], {
    env,
    encoding: 'utf8',
    timeout: FETCH_TIMEOUT_MS,
  });
  try {
    if (status !== 0) throw error ?? new Error(stderr.trim().split('\n').at(-1));
    symlinkSync(prefix, link, 'junction');
  } catch (fault) {
    rmSync(prefix, { recursive: true, force: true });
    // Unless another process finished first.
    if (!existsSync(bin)) say?.(`micromamba could not fetch it: ${(fault as Error).message}`);
  }
  return bin;
}
