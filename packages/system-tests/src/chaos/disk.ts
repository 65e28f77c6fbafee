/**
 * A disk that can be filled: a tmpfs on a scratch folder, in the mount namespace of a process of our own.
 * Nothing else on the machine sees it, and it goes when that process does.
 */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '@hooklane/testkit';

export interface Disk {
  /** Where a Postgres may be put. It does not exist yet. */
  folder: string;
  /** Leaves no room on it, while `meanwhile` runs. */
  whileFull(meanwhile: () => Promise<unknown>): Promise<void>;
  remove(): void;
}

const NAMESPACE = process.getuid?.() === 0 ? ['--mount'] : ['--map-root-user', '--mount'];
const MOUNT = 'mount -t tmpfs -o size=50% tmpfs "$0"';

/** Takes orders on standard input, and answers each with a line. It cannot shrink below what is in use. */
const KEEPER = `${MOUNT} && echo && while read -r order; do
  if [ "$order" = grow ]; then mount -o remount,size=50% "$0"
  else until mount -o "remount,size=$(($(df -k --output=used "$0" | tail -1) + 256))k" "$0" 2>&-; do :; done
  fi; echo; done`;

/** It takes Linux, and the right to make a mount namespace. */
export function canFillDisk(): boolean {
  const scratch = scratchFolder();
  const { status } = spawnSync('unshare', [...NAMESPACE, 'sh', '-c', MOUNT, scratch.path]);
  scratch.remove();
  return status === 0;
}

/** A plain scratch folder, unless it has to be `fillable`. */
export async function createDisk(fillable: boolean): Promise<Disk> {
  const { path, remove } = scratchFolder();
  if (!fillable) {
    const whileFull = () => Promise.reject(new Error('This disk cannot be filled'));
    return { folder: join(path, 'postgres'), whileFull, remove };
  }
  // Whatever resolves the links in the path below ends up outside the namespace, and must find this there.
  mkdirSync(join(path, 'postgres'));
  const keeper = spawn('unshare', [...NAMESPACE, 'sh', '-c', KEEPER, path], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const answer = (): Promise<unknown> => once(keeper.stdout, 'data', { signal: AbortSignal.timeout(30_000) });
  const tell = (order: 'shrink' | 'grow'): Promise<unknown> => (keeper.stdin.write(`${order}\n`), answer());
  await answer();
  const root = `/proc/${keeper.pid}/root${path}`;

  return {
    folder: join(root, 'postgres'),
    async whileFull(meanwhile) {
      await tell('shrink');
      try {
        writeFileSync(join(root, 'ballast'), Buffer.alloc(32 * 2 ** 20));
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'ENOSPC') throw error;
      }
      await meanwhile();
      rmSync(join(root, 'ballast'));
      await tell('grow');
    },
    remove() {
      keeper.kill('SIGKILL');
      remove();
    },
  };
}
