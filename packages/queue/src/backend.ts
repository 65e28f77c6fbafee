import { setTimeout as sleep } from 'node:timers/promises';
import { refusalOf } from '@hooklane/connect/redis';
import { ConfigurationError } from '@hooklane/core';
import { type BackendFactory, type Job, Queue, Worker, type WorkerOptions } from 'bullmq';
import { type Link, type Role, within } from './link.ts';
import { linkToPostgres, migrateQueue, type QueueDatabase } from './on-postgres.ts';
import { evictionWarning, examineRedis, linkToRedis } from './on-redis.ts';

export interface BackendSettings extends QueueDatabase {
  redisUrl?: string;
}

export interface Consumer {
  /** Takes no more jobs, and waits a little for those in hand. */
  close(): Promise<void>;
}

export interface Producer<Data> {
  /** One that is `first` passes those that wait. */
  add(data: Data, first?: boolean): Promise<void>;
  countWaiting(): Promise<number>;
  close(): Promise<void>;
}

type JobProcessor<Data> = (job: Job<Data>, overwrite: Link['overwrite']) => Promise<unknown>;

/** BullMQ on Redis or on Postgres, behind the little that Hooklane needs of it. */
export interface Backend {
  producer<Data>(queue: string): Promise<Producer<Data>>;
  consumer<Data>(
    queue: string,
    processor: JobProcessor<Data>,
    options: Partial<WorkerOptions>,
  ): Promise<Consumer & Pick<Link, 'overwrite'> & { worker: Worker<Data> }>;
}

const CLOSING_MS = 2000;
export const RETRY_MS = 1000;

/** A refusal becomes a `ConfigurationError` that says what to change. */
function explained(error: unknown): unknown {
  const refusal = refusalOf(error);
  return refusal ? new ConfigurationError(`Redis at REDIS_URL: ${refusal.message}`) : error;
}

/**
 * BullMQ asks for a job again at once after any error but a lost connection, which would keep a core busy.
 * And where it may not block to wait for one, it would never ask again. This asks once a second in both cases.
 */
function paced(
  factory: BackendFactory,
  closing: AbortSignal,
  onError: (error: unknown) => void,
): BackendFactory {
  const rest = (): Promise<void> => sleep(RETRY_MS, undefined, { signal: closing }).catch(() => {});
  return (...given) => {
    const backend = factory(...given);
    const [take, wait] = [backend.moveToActive.bind(backend), backend.waitForJob.bind(backend)];
    backend.moveToActive = (token, name) =>
      take(token, name).catch(async (error: unknown) => {
        await rest();
        throw error;
      });
    backend.waitForJob = (seconds) =>
      wait(seconds).catch(async (error: unknown) => {
        await rest();
        if (!refusalOf(error)) throw error;
        onError(error);
        return null;
      });
    return backend;
  };
}

export function createBackend(settings: BackendSettings, onFault: (error: unknown) => void): Backend {
  const { redisUrl } = settings;
  const explain = redisUrl ? explained : (error: unknown) => error;
  const onError = (error: unknown): void => onFault(explain(error));
  const fail = (error: unknown): Promise<never> => Promise.reject(explain(error));

  /** Only a mistake that cannot heal stops start-up. After any other, Postgres and the sweeper carry on. */
  async function prepare(): Promise<unknown> {
    if (!redisUrl) return migrateQueue(settings);
    const report = await examineRedis(redisUrl);
    if (report.lasting) throw new ConfigurationError(`Redis at REDIS_URL: ${report.fault}`);
    const warning = evictionWarning(report);
    return warning && onFault(new ConfigurationError(warning));
  }

  let prepared: Promise<unknown> | undefined;
  async function link(role: Role): Promise<Link> {
    await (prepared ??= prepare());
    return redisUrl ? linkToRedis(redisUrl, role, onError) : linkToPostgres(settings);
  }

  return {
    async producer<Data>(name: string) {
      const { options, factory, awaitReady, disconnect } = await link('producer');
      const queue = new Queue(name, { ...options, streams: { events: { maxLen: 100 } } }, factory);
      queue.on('error', onError);
      const close = (): Promise<void> => within(CLOSING_MS, queue.close()).then(disconnect);
      if (awaitReady) await untilReady(queue, close);
      return {
        add: async (data: Data, lifo?: boolean) =>
          void (await queue
            .add(name, data, { lifo, removeOnComplete: true, removeOnFail: true })
            .catch(fail)),
        countWaiting: () => queue.getWaitingCount().catch(fail),
        close,
      };
    },

    async consumer<Data>(name: string, processor: JobProcessor<Data>, given: Partial<WorkerOptions>) {
      const { options, factory, awaitReady, overwrite, isDown, disconnect } = await link('consumer');
      const closing = new AbortController();
      const all = { ...given, ...options, runRetryDelay: RETRY_MS };
      const process = (job: Job<Data>): Promise<unknown> => processor(job, overwrite);
      const worker = new Worker<Data>(name, process, all, paced(factory, closing.signal, onError) as never);
      worker.on('error', onError);
      async function close(): Promise<void> {
        // Unless it is forced, closing waits for Redis to come back, and keeps reconnecting until then.
        const closed = worker.close(isDown());
        closing.abort();
        await within(CLOSING_MS, closed);
        disconnect();
      }
      if (awaitReady) await untilReady(worker, close);
      return { worker, overwrite, close };
    },
  };
}

async function untilReady(
  client: { waitUntilReady(): Promise<unknown> },
  close: () => Promise<void>,
): Promise<void> {
  try {
    await client.waitUntilReady();
  } catch (error) {
    await close();
    throw error;
  }
}
