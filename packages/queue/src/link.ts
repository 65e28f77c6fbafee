import type { BackendFactory, Job, QueueOptions } from 'bullmq';

/** The queue that other applications publish onto, and our own. */
export const EVENTS_QUEUE = 'hooklane-events';
export const LANES_QUEUE = 'hooklane-lanes';

/** A connection that says nothing for this long is half open. A consumer's waits up to ten seconds by design. */
export const SILENCE_MS = { producer: 3000, consumer: 15_000 };

export type Role = keyof typeof SILENCE_MS;

/** What one `Queue` or `Worker` needs to run on Redis, or on Postgres. */
export interface Link {
  options: QueueOptions;
  factory: BackendFactory;
  /** Postgres is known to be up, and BullMQ never retries a first connection to it. Redis may come later. */
  awaitReady: boolean;
  /**
   * Gives a job other data, and clears its log and progress, if it is still locked with its token or has the same
   * end. BullMQ's `updateData` goes by the id alone, which a new job may have by now, as after a flush.
   */
  overwrite(job: Job<unknown>, data: object): Promise<unknown>;
  isDown(): boolean;
  disconnect(): void;
}

/** Waits for `work` to end either way, but no longer than `ms`: BullMQ's calls hang while Redis is down. */
export async function within(ms: number, work: Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  await Promise.race([work.catch(() => {}), new Promise((resolve) => (timer = setTimeout(resolve, ms)))]);
  clearTimeout(timer);
}
