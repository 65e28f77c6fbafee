import { spawnSync } from 'node:child_process';
import { closeSync, lchownSync, openSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { StartupError } from '@hooklane/runtime';

/** Whom Postgres runs as. Empty means this process's own user. */
export type Account = { uid: number; gid: number } | Record<string, never>;

function lookUp(user: string): Account | undefined {
  const [uid, gid] = ['-u', '-g'].map((flag) =>
    parseInt(spawnSync('id', [flag, user], { encoding: 'utf8' }).stdout),
  );
  return uid && gid ? { uid, gid } : undefined;
}

/** Postgres refuses to run as root, so root lends it the owner of `folder`, or else an existing account. */
export function accountFor(folder: string): Account {
  if (process.getuid?.() !== 0) return {};
  const owner = statSync(folder, { throwIfNoEntry: false })?.uid;
  const account = (owner && lookUp(String(owner))) || lookUp('postgres') || lookUp('nobody');
  if (account) return account;
  throw new StartupError(
    'Postgres cannot run as root, and there is no user "postgres" or "nobody". Run as another user, or set DATABASE_URL.',
  );
}

export function handOver(folder: string, { uid, gid }: Account): void {
  if (uid === undefined || gid === undefined || statSync(folder).uid === uid) return;
  const entries = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  for (const entry of [...entries, '.']) lchownSync(join(folder, entry), uid, gid);
}

/**
 * Calls `spawn` with a path by which `account` reaches `folder`, and the descriptors to pass after stderr.
 * An inherited descriptor leads there even where a parent, such as /root, is closed to that account.
 */
export function throughFolder<T>(
  folder: string,
  account: Account,
  spawn: (path: string, fds: number[]) => T,
): T {
  if (account.uid === undefined || process.platform !== 'linux') return spawn(folder, []);
  const descriptor = openSync(folder, 'r');
  try {
    return spawn('/proc/self/fd/3', [descriptor]);
  } finally {
    closeSync(descriptor);
  }
}
