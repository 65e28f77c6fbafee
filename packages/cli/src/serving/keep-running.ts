import { setTimeout as sleep } from 'node:timers/promises';
import { describeError, type Logger } from '@hooklane/runtime';

export interface Running {
  exited: Promise<unknown>;
  stop(): Promise<void>;
}

const FIRST_DELAY_MS = 250;
const LONGEST_DELAY_MS = 10_000;

/** Starts a process, and starts it again whenever it ends. Only a failure of the first start is thrown. */
export async function keepRunning(
  name: string,
  logger: Logger,
  start: () => Promise<Running>,
): Promise<{ stop(): Promise<void> }> {
  let current = await start();
  const stopping = new AbortController();
  const { signal } = stopping;

  async function watch(): Promise<void> {
    for (let delay = FIRST_DELAY_MS; ; delay = Math.min(delay * 2, LONGEST_DELAY_MS)) {
      const startedAt = Date.now();
      const exit = await current.exited;
      if (Date.now() - startedAt > LONGEST_DELAY_MS) delay = FIRST_DELAY_MS;
      // Ctrl-C reaches the children too, perhaps first. The pause lets this process hear of it.
      await sleep(delay, undefined, { signal }).catch(() => {});
      if (signal.aborted) return;
      logger.warn(`${name} ended; starting it again`, { exit });
      try {
        current = await start();
      } catch (error) {
        if (!signal.aborted) logger.error(`${name} did not start`, { error: describeError(error) });
      }
      if (signal.aborted) return current.stop();
    }
  }

  const watching = watch();
  return {
    async stop() {
      stopping.abort();
      await Promise.all([current.stop(), watching]);
    },
  };
}
