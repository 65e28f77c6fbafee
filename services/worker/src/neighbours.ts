/**
 * A lease outlasts its holder, because silence cannot tell a dead worker from one that is cut off and still sending.
 * But a worker that shares its table of processes with another knows for certain when that one is gone.
 */
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { forgetDeadWorker, type LaneId, listWorkersIn } from '@hooklane/store';
import type { Context } from './context.ts';

/** The same for two processes only if each could see the other's id. Undefined where that cannot be told. */
export const PROCESS_TABLE = ((): string | undefined => {
  try {
    const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
    return `${hostname()} ${boot} ${readlinkSync('/proc/self/ns/pid')}`;
  } catch {
    return undefined;
  }
})();

function isGone(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

export async function takeOverFromDead(
  { db, logger }: Context,
  wake: (lanes: LaneId[]) => void,
): Promise<void> {
  for (const { id, pid } of PROCESS_TABLE ? await listWorkersIn(db, PROCESS_TABLE) : []) {
    if (!isGone(pid)) continue;
    const lanes = await forgetDeadWorker(db, id);
    if (lanes.length > 0)
      logger.warn('A worker has died, and its lanes are free', { pid, lanes: lanes.length });
    wake(lanes);
  }
}
