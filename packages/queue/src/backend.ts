import { ConfigurationError, messageOf } from '@hooklane/core';
import {
  createPostgresBackend,
  type Processor,
  Queue,
  type QueueOptions,
  Worker,
  type WorkerOptions,
} from 'bullmq';
import { connectRedis, isCluster } from './redis.ts';

export interface BackendSettings {
  redisUrl?: string;
  databaseUrl: string;
}

export interface Consumer {
  /** Takes no more jobs, and waits a little for those in hand. */
  close(): Promise<void>;
}

export interface Producer<Data> {
  add(data: Data): Promise<void>;
  countWaiting(): Promise<number>;
  close(): Promise<void>;
}

/** BullMQ on Redis or on Postgres, behind the little that Hooklane needs of it. */
export interface Backend {
  producer<Data>(queue: string): Promise<Producer<Data>>;
  consumer<Data>(
    queue: string,
    processor: Processor<Data>,
    options: Partial<WorkerOptions>,
  ): Promise<Consumer>;
}

/** A connection that says nothing for this long is half open. A consumer's waits up to ten seconds by design. */
const SILENCE_MS = { producer: 3000, consumer: 15_000 };
const CLOSING_MS = 2000;

interface Link {
  options: QueueOptions;
  factory?: never;
  /** Postgres is known to be up, and BullMQ never retries a first connection to it. Redis may come later. */
  awaitReady: boolean;
  isDown(): boolean;
  disconnect(): void;
}

export function createBackend(
  { redisUrl, databaseUrl }: BackendSettings,
  onError: (error: unknown) => void,
): Backend {
  function link(role: keyof typeof SILENCE_MS): Link {
    if (!redisUrl) {
      const connection = {
        connectionString: databaseUrl,
        application_name: 'hooklane-queue',
        migrate: true,
        max: 2,
        keepAlive: true,
        connectionTimeoutMillis: SILENCE_MS.consumer,
        query_timeout: SILENCE_MS.consumer,
      };
      // BullMQ's types follow the backend, which here is only known at run time.
      const options = { connection } as QueueOptions;
      return {
        options,
        factory: createPostgresBackend as never,
        awaitReady: true,
        isDown: () => false,
        disconnect() {},
      };
    }
    const connection = connectRedis(redisUrl, {
      socketTimeout: SILENCE_MS[role],
      ...(role === 'producer'
        ? { enableOfflineQueue: false, maxRetriesPerRequest: 0 }
        : { maxRetriesPerRequest: null }),
    });
    connection.on('error', onError);
    // On a cluster, the braces keep a queue's keys in one slot.
    const prefix = isCluster(redisUrl) ? '{bull}' : 'bull';
    // BullMQ asks for the version once, and a producer whose one question failed would never work.
    const options = { connection, prefix, skipVersionCheck: role === 'producer' };
    return {
      options,
      awaitReady: false,
      isDown: () => connection.status !== 'ready',
      disconnect: () => connection.disconnect(),
    };
  }

  return {
    async producer<Data>(name: string) {
      const { options, factory, awaitReady, disconnect } = link('producer');
      const queue = new Queue(name, { ...options, streams: { events: { maxLen: 100 } } }, factory);
      queue.on('error', onError);
      if (awaitReady) await untilReady(queue);
      return {
        add: async (data: Data) =>
          void (await queue.add(name, data, { removeOnComplete: true, removeOnFail: true })),
        countWaiting: () => queue.getWaitingCount(),
        close: () => within(CLOSING_MS, queue.close()).then(disconnect),
      };
    },

    async consumer(name, processor, given) {
      const { options, factory, awaitReady, isDown, disconnect } = link('consumer');
      const worker = new Worker(name, processor, { ...given, ...options, runRetryDelay: 1000 }, factory);
      worker.on('error', onError);
      if (awaitReady) await untilReady(worker);
      // Unless it is forced, closing waits for Redis to come back, and keeps reconnecting until then.
      return { close: () => within(CLOSING_MS, worker.close(isDown())).then(disconnect) };
    },
  };
}

async function untilReady(client: {
  waitUntilReady(): Promise<unknown>;
  close(): Promise<void>;
}): Promise<void> {
  try {
    await client.waitUntilReady();
  } catch (error) {
    await within(CLOSING_MS, client.close());
    throw new ConfigurationError(
      `The queue cannot run on the Postgres at DATABASE_URL: ${messageOf(error)}. Behind a pooler such as PgBouncer, set REDIS_URL`,
    );
  }
}

/** Waits for `work` to end either way, but no longer than `ms`: BullMQ's calls hang while Redis is down. */
export async function within(ms: number, work: Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  await Promise.race([work.catch(() => {}), new Promise((resolve) => (timer = setTimeout(resolve, ms)))]);
  clearTimeout(timer);
}
