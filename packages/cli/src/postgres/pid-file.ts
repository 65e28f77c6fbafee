import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync, realpathSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { StartupError } from '@hooklane/runtime';

const STOP_TIMEOUT_MS = 60_000;

function readIfPresent(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

export function readPidFile(folder: string): { pid: number; port: number; ready: boolean } | undefined {
  const lines = readIfPresent(join(folder, 'postmaster.pid')).split('\n');
  return lines[0]
    ? { pid: Number(lines[0]), port: Number(lines[3]), ready: lines[7]?.trim() === 'ready' }
    : undefined;
}

/** Stands on the server's command line, and tells it from a stranger that was given its old process id. */
export function clusterName(folder: string): string {
  return `hooklane-${createHash('sha256').update(realpathSync(folder)).digest('hex').slice(0, 12)}`;
}

function commandLine(pid: number): string {
  return process.platform === 'linux'
    ? readIfPresent(`/proc/${pid}/cmdline`)
    : spawnSync('ps', ['-ww', '-o', 'command=', '-p', String(pid)], { encoding: 'utf8' }).stdout;
}

/** Stops a server that outlived its parent, and clears the lock of one that was killed. */
export async function clearLeftovers(folder: string): Promise<void> {
  if (process.platform === 'win32') return;
  const pid = readPidFile(folder)?.pid;
  const isRunning = () => pid !== undefined && commandLine(pid).includes(clusterName(folder));
  const deadline = Date.now() + STOP_TIMEOUT_MS;
  while (pid !== undefined && isRunning()) {
    if (Date.now() > deadline) throw new StartupError(`An earlier Postgres (process ${pid}) does not stop.`);
    signalIfAlive(pid, 'SIGINT');
    await sleep(100);
  }
  rmSync(join(folder, 'postmaster.pid'), { force: true });
}

export function signalIfAlive(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
  }
}
