import { DelayedError, UnrecoverableError } from 'bullmq';
import type { Backend, Consumer } from './backend.ts';

/** The queue that other applications publish onto. */
export const EVENTS_QUEUE = 'hooklane-events';

export interface EventJob {
  id: string;
  /** When it was added, by its producer's clock. */
  timestamp: number;
  data: unknown;
}

/** A `refused` job fails for good and stays for inspection. One that is `postponed` comes back. */
export type JobResult = { stored: unknown } | { refused: string } | { postponedMs: number };

/** A reason may quote the job. Postgres would refuse these characters, and the job would never end. */
const storable = (text: string): string => text.replaceAll('\0', '\uFFFD').toWellFormed();

export function consumeEventJobs(
  backend: Backend,
  handle: (job: EventJob) => Promise<JobResult>,
): Promise<Consumer> {
  return backend.consumer<unknown>(
    EVENTS_QUEUE,
    async (job, token) => {
      const result = await handle({ id: job.id as string, timestamp: job.timestamp, data: job.data });
      if ('stored' in result) return result.stored;
      if ('refused' in result) throw new UnrecoverableError(storable(result.refused));
      await job.moveToDelayed(Date.now() + result.postponedMs, token);
      throw new DelayedError();
    },
    {
      concurrency: 100,
      lockDuration: 10_000,
      stalledInterval: 5000,
      // However often its worker dies, a job that holds an event must not fail.
      maxStalledCount: 1_000_000,
      removeOnComplete: { count: 1000 },
    },
  );
}
