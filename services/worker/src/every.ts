import { setTimeout as sleep } from 'node:timers/promises';
import type { Context } from './context.ts';

/** Work that a worker does again and again, in steps that are small enough to hold nothing else up. */
export interface Chore {
  /** For the log. */
  name: string;
  everyMs: number;
  /** Resolves with true if more is left, which then does not wait for the next round. */
  step(): Promise<unknown>;
}

const BETWEEN_STEPS_MS = 5;

/** Sleeps, but not past `signal`. Says whether to go on. */
export async function rest(ms: number, signal: AbortSignal): Promise<boolean> {
  await sleep(ms, undefined, { signal }).catch(() => {});
  return !signal.aborted;
}

/** Does a chore now and again after each pause, whatever becomes of it. Resolves once the worker is stopping. */
export async function repeat(
  { report, stopping }: Pick<Context, 'report' | 'stopping'>,
  { name, everyMs, step }: Chore,
): Promise<void> {
  let more;
  do more = await step().catch((error: unknown) => report(name, error));
  while (await rest(more === true ? BETWEEN_STEPS_MS : everyMs, stopping));
}

/** A chore's step that takes the next of a generator's, and starts it anew once it has ended. */
export function stepsOf(start: () => AsyncGenerator<void>): () => Promise<boolean> {
  let steps: AsyncGenerator<void> | undefined;
  return async () => {
    // A generator that has thrown is done at the next call.
    const { done } = await (steps ??= start()).next();
    if (done) steps = undefined;
    return !done;
  };
}
