import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';

/** Rows of process id, state and parent's id. A slim Linux image has /proc but no ps. */
function processTable(): string[][] {
  if (process.platform !== 'linux') {
    const listing = execFileSync('ps', ['-A', '-o', 'pid=,state=,ppid='], { encoding: 'utf8' });
    return listing.split('\n').map((line) => line.trim().split(/\s+/));
  }
  return readdirSync('/proc').flatMap((pid) => {
    try {
      return /^\d+$/.test(pid)
        ? [
            readFileSync(`/proc/${pid}/stat`, 'utf8')
              .replace(/ \(.*\)/s, '')
              .split(' '),
          ]
        : [];
    } catch {
      return []; // It ended meanwhile.
    }
  });
}

/** The id of every process below `pid`. */
export function descendantsOf(pid: number, table = processTable()): number[] {
  const children = table.filter(([, , parent]) => Number(parent) === pid).map(([child]) => Number(child));
  return [...children, ...children.flatMap((child) => descendantsOf(child, table))];
}

/** A process that has ended but was never reaped counts as gone. */
export function isAlive(pid: number): boolean {
  return processTable().some(([id, state]) => Number(id) === pid && !state?.startsWith('Z'));
}
