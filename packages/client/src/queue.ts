import { randomUUID } from 'node:crypto';
import type { Queue, QueueOptions } from 'bullmq';
import { ConnectionError, TimeoutError } from './errors.ts';
import { type EventInput, idOf } from './events.ts';
import { jsonOf } from './json.ts';
import { checkTimeout } from './options.ts';

export type QueuePublisherOptions = {
  /** For each call. Default: 10,000. */
  timeoutMs?: number;
} & (
  | {
      /** A redis:// or rediss:// URL. For Sentinel or Cluster, an ioredis client, which stays yours to close. */
      redis: string | { isCluster: boolean };
    }
  | {
      /** The DATABASE_URL of a Hooklane that runs without Redis. */
      postgres: string;
    }
);

export interface QueuePublisher {
  /** Resolves with the event's id once the queue holds it. A worker validates and stores it later. */
  publish(event: EventInput): Promise<string>;
  /** Many in one round trip. Each is validated by itself. */
  publishBatch(events: readonly EventInput[]): Promise<string[]>;
  close(): Promise<void>;
}

const QUEUE = 'hooklane-events';

/** The job holds text, which keeps every digit, and an id, so that the event can be published again safely. */
function jobOf(event: EventInput): { id: string; text: string } {
  const text = jsonOf(event).trim();
  const own = idOf(event);
  if (!/^\{\s*"/.test(text)) throw new TypeError('An event must be an object with a name');
  const id = own ?? randomUUID();
  return { id, text: own === undefined ? `${text.slice(0, -1)},"id":"${id}"}` : text };
}

async function open(options: QueuePublisherOptions): Promise<{ queue: Queue; disconnect?(): void }> {
  const { Queue, createPostgresBackend } = await import('bullmq');
  if ('postgres' in options && options.postgres) {
    const connection = { connectionString: options.postgres, max: 2 };
    // BullMQ's types follow the backend, which here is only known at run time.
    return { queue: new Queue(QUEUE, { connection } as QueueOptions, createPostgresBackend as never) };
  }
  const redis = 'redis' in options ? options.redis : undefined;
  if (typeof redis === 'object') {
    // On a cluster, the braces keep the queue's keys in one slot.
    const prefix = redis.isCluster ? '{bull}' : 'bull';
    return { queue: new Queue(QUEUE, { connection: redis, prefix } as QueueOptions) };
  }
  if (!redis || !/^rediss?:\/\//.test(redis)) {
    throw new TypeError('Give redis (a redis:// or rediss:// URL, or an ioredis client) or postgres (a URL)');
  }
  const { Redis } = await import('ioredis');
  const connection = new Redis(redis, { maxRetriesPerRequest: null });
  return { queue: new Queue(QUEUE, { connection }), disconnect: () => connection.disconnect() };
}

/** Publishes onto the queue `hooklane-events`. Only this function loads BullMQ. */
export async function createQueuePublisher(options: QueuePublisherOptions): Promise<QueuePublisher> {
  const { timeoutMs = 10_000 } = options;
  checkTimeout(timeoutMs);
  const { queue, disconnect } = await open(options);
  let cause: Error | undefined;
  queue.on('error', (error) => (cause = error));

  /** BullMQ's calls hang while Redis is down. */
  function bounded(work: Promise<unknown>, idempotencyKey?: string): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const fail = (error: ConnectionError): void => reject(Object.assign(error, { idempotencyKey }));
      const timer = setTimeout(
        () => fail(new TimeoutError(`No answer from the queue in ${timeoutMs} ms`, true, { cause })),
        timeoutMs,
      );
      void work
        .then(resolve, (error: Error) =>
          fail(new ConnectionError(`The queue failed: ${error.message}`, true, { cause: error })),
        )
        .finally(() => clearTimeout(timer));
    });
  }

  if ('postgres' in options) {
    // BullMQ never retries a first connection to Postgres, so a publisher without one would be useless.
    await bounded(queue.waitUntilReady()).catch((error: unknown) => {
      queue.close().catch(() => {});
      throw error;
    });
  }

  return {
    async publish(event) {
      const { id, text } = jobOf(event);
      await bounded(queue.add('event', text), id);
      return id;
    },
    async publishBatch(events) {
      const jobs = events.map(jobOf);
      await bounded(queue.addBulk(jobs.map(({ text }) => ({ name: 'event', data: text }))));
      return jobs.map(({ id }) => id);
    },
    async close() {
      await bounded(queue.close()).catch(() => {});
      disconnect?.();
    },
  };
}
