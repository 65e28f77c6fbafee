import { setTimeout as sleep } from 'node:timers/promises';
import type { Context } from './context.ts';

/** Sleeps, but not past `signal`. Says whether to go on. */
export async function rest(ms: number, signal: AbortSignal): Promise<boolean> {
  await sleep(ms, undefined, { signal }).catch(() => {});
  return !signal.aborted;
}

/** Runs `work` now and again after each pause, whatever becomes of it. Resolves once it has stopped. */
export async function every(
  { report, stopping }: Pick<Context, 'report' | 'stopping'>,
  subject: string,
  pauseMs: number,
  work: () => Promise<unknown>,
): Promise<void> {
  do await work().catch((error: unknown) => report(subject, error));
  while (await rest(pauseMs, stopping));
}
