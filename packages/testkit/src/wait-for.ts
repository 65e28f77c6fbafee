import { setTimeout as sleep } from 'node:timers/promises';

type Truthy<T> = Exclude<T, false | 0 | '' | null | undefined>;

/** Resolves with the first truthy value of `condition`. One that throws is tried again. */
export async function waitFor<T>(
  condition: () => T | Promise<T>,
  { timeoutMs = 30_000, message }: { timeoutMs?: number; message?: string } = {},
): Promise<Truthy<T>> {
  // Made here, so that its stack shows the caller.
  const timeout = new Error(`Waited ${timeoutMs} ms in vain for ${message ?? String(condition)}`);
  const deadline = Date.now() + timeoutMs;
  for (let pause = 5; ; pause = Math.min(pause * 1.5, 50)) {
    try {
      const value = await condition();
      if (value) return value as Truthy<T>;
      delete timeout.cause;
    } catch (error) {
      timeout.cause = error;
    }
    if (Date.now() > deadline) throw timeout;
    await sleep(pause);
  }
}
