// Jobs are kept as BullMQ's client shows them, so that they can be put back on either back end.
import { createPostgresBackend, Queue } from 'bullmq';

export interface QueuedJob {
  queue: string;
  name: string;
  data: unknown;
  opts: object;
}

interface Place {
  redisUrl?: string;
  databaseUrl: string;
}

export async function withQueue<T>(name: string, place: Place, work: (queue: Queue) => Promise<T>) {
  const queue: Queue = place.redisUrl
    ? new Queue(name, { connection: { url: place.redisUrl } })
    : (new Queue(
        name,
        { connection: { connectionString: place.databaseUrl, migrate: true } },
        createPostgresBackend,
      ) as any);
  return work(queue).finally(() => queue.close());
}

/** The applications' events, and the release's own wake-ups. */
export async function dumpJobs(place: Place): Promise<QueuedJob[]> {
  const dumped: QueuedJob[] = [];
  for (const queue of ['hooklane-events', 'hooklane-lanes']) {
    const jobs = await withQueue(queue, place, (open) => open.getWaiting());
    dumped.push(...jobs.map(({ name, data, opts }) => ({ queue, name, data, opts })));
  }
  return dumped;
}

export async function loadJobs(place: Place, jobs: QueuedJob[]): Promise<void> {
  for (const name of new Set(jobs.map(({ queue }) => queue))) {
    await withQueue(name, place, (open) => open.addBulk(jobs.filter(({ queue }) => queue === name)));
  }
}
