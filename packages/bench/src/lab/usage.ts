// What processes have used, from Linux's /proc. Elsewhere the figures are NaN.
import { readFileSync } from 'node:fs';
import { descendantsOf } from '@hooklane/testkit';

const MS_PER_TICK = 10;

function read(pid: number, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    return '';
  }
}

/** The processor time of a process and all its children, living or not. */
export function cpuMs(pid: number): number {
  if (process.platform !== 'linux') return NaN;
  const ticks = [pid, ...descendantsOf(pid)].flatMap((id) =>
    read(id, 'stat').replace(/.*\) /s, '').split(' ').slice(11, 15),
  );
  return ticks.reduce((sum, count) => sum + Number(count), 0) * MS_PER_TICK;
}

export function peakMegabytes(pid: number): number {
  return (Number(/VmHWM:\s*(\d+)/.exec(read(pid, 'status'))?.[1]) * 1024) / 1e6;
}
