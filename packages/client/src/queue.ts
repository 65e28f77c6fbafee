import { randomUUID } from 'node:crypto';
import type { JobsOptions, Queue, QueueOptions } from 'bullmq';
import { ConnectionError, TimeoutError } from './errors.ts';
import { type EventInput, idOf } from './events.ts';
import { jsonOf } from './json.ts';
import { type CallOptions, checkTimeout } from './options.ts';

export type QueuePublisherOptions = {
  /** For each call. Default: 10,000. */
  timeoutMs?: number;
} & (
  | {
      /** Hooklane's REDIS_URL, in any of its forms. Or an ioredis client, which stays yours to close. */
      redis: string | { isCluster: boolean };
    }
  | {
      /** The DATABASE_URL of a Hooklane that runs without Redis. */
      postgres: string;
      /** Its HOOKLANE_DATABASE_SCHEMA. Default: that variable. */
      schema?: string;
    }
);

export interface QueuePublisher {
  /** Resolves with the event's id once the queue holds it. A worker validates and stores it later. */
  publish(event: EventInput, options?: Pick<CallOptions, 'traceparent'>): Promise<string>;
  /** Many in one round trip. Each is validated by itself. */
  publishBatch(events: readonly EventInput[], options?: Pick<CallOptions, 'traceparent'>): Promise<string[]>;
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

/** The trace context goes where BullMQ's own telemetry keeps it. */
function optionsOf(traceparent: string | undefined): JobsOptions {
  return traceparent ? { telemetry: { metadata: JSON.stringify({ traceparent }) } } : {};
}

interface Opened {
  queue: Queue;
  /** Ends a connection that is ours. */
  disconnect?(): void;
  /** An error's message, with what to change if that is known. */
  explain(error: Error): string;
}

async function open(options: QueuePublisherOptions): Promise<Opened> {
  const { Queue } = await import('bullmq');
  if ('postgres' in options && options.postgres) {
    const { openQueuePool, queueBackendOn, queueSchemaOf } = await import('@hooklane/connect/postgres-queue');
    const schema = queueSchemaOf(options.schema ?? process.env.HOOKLANE_DATABASE_SCHEMA?.trim());
    const pool = openQueuePool(options.postgres, 'the option postgres', schema, { max: 2 });
    return {
      // BullMQ's types follow the backend, which here is only known at run time.
      queue: new Queue(QUEUE, { connection: {} }, queueBackendOn(pool, schema) as never),
      disconnect: () => void pool.end().catch(() => {}),
      explain: ({ name, message }) =>
        name === 'SchemaMigrationRequiredError'
          ? `there is none in the schema ${schema}. Run "hooklane migrate", or give its HOOKLANE_DATABASE_SCHEMA as schema`
          : message,
    };
  }
  const redis = 'redis' in options ? options.redis : undefined;
  if (!redis || (typeof redis === 'string' && !/^(redis|valkey)[\w+]*:\/\//.test(redis))) {
    throw new TypeError('Give redis (a redis:// or rediss:// URL, or an ioredis client) or postgres (a URL)');
  }
  const { connectRedis, queuePrefixOf, refusalOf } = await import('@hooklane/connect/redis');
  const own =
    typeof redis === 'string'
      ? connectRedis(redis, 'the option redis', { maxRetriesPerRequest: null })
      : undefined;
  const connection = own ?? (redis as { isCluster: boolean });
  return {
    // The version check needs INFO, which many users may not run.
    queue: new Queue(QUEUE, {
      connection,
      prefix: queuePrefixOf(connection),
      skipVersionCheck: true,
    } as QueueOptions),
    disconnect: () => own?.disconnect(),
    explain: (error) => refusalOf(error)?.message ?? error.message,
  };
}

/** Publishes onto the queue `hooklane-events`. Only this function loads BullMQ. */
export async function createQueuePublisher(options: QueuePublisherOptions): Promise<QueuePublisher> {
  const { timeoutMs = 10_000 } = options;
  checkTimeout(timeoutMs);
  const { queue, disconnect, explain } = await open(options);
  let cause: Error | undefined;
  queue.on('error', (error) => (cause = error));

  /** BullMQ's calls hang while Redis is down. */
  function bounded(work: Promise<unknown>, idempotencyKey?: string): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const fail = (error: ConnectionError): void => reject(Object.assign(error, { idempotencyKey }));
      const timer = setTimeout(
        () =>
          fail(
            new TimeoutError(
              `No answer from the queue in ${timeoutMs} ms${cause ? `: ${explain(cause)}` : ''}`,
              true,
              { cause },
            ),
          ),
        timeoutMs,
      );
      void work
        .then(resolve, (error: Error) =>
          fail(new ConnectionError(`The queue failed: ${explain(error)}`, true, { cause: error })),
        )
        .finally(() => clearTimeout(timer));
    });
  }

  if ('postgres' in options) {
    // BullMQ never retries a first connection to Postgres, so a publisher without one would be useless.
    await bounded(queue.waitUntilReady()).catch((error: unknown) => {
      void queue
        .close()
        .catch(() => {})
        .then(disconnect);
      throw error;
    });
  }

  return {
    async publish(event, { traceparent } = {}) {
      const { id, text } = jobOf(event);
      await bounded(queue.add('event', text, optionsOf(traceparent)), id);
      return id;
    },
    async publishBatch(events, { traceparent } = {}) {
      const jobs = events.map(jobOf);
      await bounded(
        queue.addBulk(jobs.map(({ text }) => ({ name: 'event', data: text, opts: optionsOf(traceparent) }))),
      );
      return jobs.map(({ id }) => id);
    },
    async close() {
      await bounded(queue.close()).catch(() => {});
      disconnect?.();
    },
  };
}
