import { DelayedError, type Job, UnrecoverableError } from 'bullmq';
import { type Backend, type Consumer, RETRY_MS } from './backend.ts';
import { EVENTS_QUEUE } from './link.ts';
import { emptyOldJobs, onlyReceipt, receiptIn } from './stored-jobs.ts';

export interface EventJob {
  id: string;
  /** When it was added, by its producer's clock. */
  timestamp: number;
  data: unknown;
  /** The producer's trace context, where BullMQ's telemetry keeps it. */
  telemetry?: string;
}

/** A `refused` job fails for good and stays for inspection. One that is `postponed` comes back. */
export type JobResult = { stored: unknown } | { refused: string } | { postponedMs: number };

/** A reason may quote the job. Postgres would refuse these characters, and the job would never end. */
const storable = (text: string): string => text.replaceAll('\0', '\uFFFD').toWellFormed();

async function postpone(job: Job<unknown>, ms: number): Promise<never> {
  await job.moveToDelayed(Date.now() + ms, job.token);
  throw new DelayedError();
}

export async function consumeEventJobs(
  backend: Backend,
  handle: (job: EventJob) => Promise<JobResult>,
): Promise<Consumer> {
  const consumer = await backend.consumer<unknown>(
    EVENTS_QUEUE,
    async (job, overwrite) => {
      const earlier = receiptIn(job);
      if (earlier) return { ...earlier, duplicate: true };
      const result = await handle({
        id: job.id as string,
        timestamp: job.timestamp,
        data: job.data,
        telemetry: job.opts.telemetry?.metadata,
      });
      if ('stored' in result) {
        return overwrite(job, onlyReceipt(result.stored)).then(
          () => result.stored,
          // It comes back as a duplicate, to be emptied then.
          () => postpone(job, RETRY_MS),
        );
      }
      if ('refused' in result) throw new UnrecoverableError(storable(result.refused));
      return postpone(job, result.postponedMs);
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
  const closing = new AbortController();
  void emptyOldJobs(consumer, closing.signal);
  return {
    close() {
      closing.abort();
      return consumer.close();
    },
  };
}
