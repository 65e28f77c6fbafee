import { randomBytes } from 'node:crypto';
import { Writable } from 'node:stream';
import { startApi } from '@hooklane/api';
import { createLogger, loadSettings, type Service } from '@hooklane/runtime';
import { createDatabase, describeWith, startRedis, type TestRedis } from '@hooklane/testkit';
import { startWorker } from '@hooklane/worker';
import { type Client, connectClient } from './client.ts';

type Env = Record<string, string | undefined>;

export interface StackOptions {
  /** Settings, over those of `hooklane dev` with quick retries. */
  env?: Env;
  /** BullMQ on a Redis of its own, and not on Postgres. */
  redis?: boolean;
  /** Default: 1. */
  workers?: number;
  profile?: 'dev' | 'production';
}

export interface Stack extends Client {
  /** All of its settings, for `spawnHooklane` to join it with. */
  env: Env;
  databaseUrl: string;
  redis?: TestRedis;
  workers: Service[];
  /** Every entry that its services have logged. */
  logs: any[];
  addWorker(env?: Env): Promise<Service>;
  addApi(env?: Env): Promise<Service>;
  stopWorkers(): Promise<void>;
  stop(): Promise<void>;
}

const QUICK = {
  HOOKLANE_RETRY_INITIAL: '50ms',
  HOOKLANE_RETRY_MAX: '1s',
  HOOKLANE_SWEEP_INTERVAL: '200ms',
  HOOKLANE_DATABASE_POOL_SIZE: '5',
  HOOKLANE_LOG_FORMAT: 'json',
  PORT: '0',
  HOOKLANE_WORKER_PORT: '0',
};

/** An API and workers in this process, on a new database, with a receiver for their webhooks. */
export async function startStack({
  workers = 1,
  profile = 'dev',
  ...options
}: StackOptions = {}): Promise<Stack> {
  const database = options.env?.DATABASE_URL ? undefined : await createDatabase();
  const redis = options.redis ? await startRedis() : undefined;
  const env: Env = {
    ...QUICK,
    DATABASE_URL: database?.url,
    REDIS_URL: redis?.url,
    HOOKLANE_ENCRYPTION_KEY: randomBytes(32).toString('base64'),
    ...options.env,
  };
  const logs: any[] = [];
  const stream = new Writable({
    write(chunk, _encoding, done) {
      logs.push(
        ...String(chunk)
          .trim()
          .split('\n')
          .map((line) => JSON.parse(line)),
      );
      done();
    },
  }).setMaxListeners(0);

  const running = { api: [] as Service[], worker: [] as Service[] };
  async function add(role: keyof typeof running, more?: Env) {
    const settings = loadSettings({ ...env, ...more }, { profile });
    const service = await (role === 'api' ? startApi : startWorker)(
      settings,
      createLogger(settings, role, stream),
    );
    running[role].push(service);
    return service;
  }
  const stopAll = async (services: Service[]) =>
    void (await Promise.all(services.splice(0).map(({ stop }) => stop())));

  const client = await connectClient((await add('api')).url, env.HOOKLANE_ADMIN_KEY);
  for (let count = 0; count < workers; count++) await add('worker');

  return {
    ...client,
    env,
    redis,
    logs,
    databaseUrl: env.DATABASE_URL!,
    workers: running.worker,
    addWorker: (more) => add('worker', more),
    addApi: (more) => add('api', more),
    stopWorkers: () => stopAll(running.worker),
    async stop() {
      await client.receiver.close();
      await stopAll(running.api);
      await stopAll(running.worker);
      await redis?.stop();
      await database?.drop();
    },
  };
}

/** One stack for all the tests of the enclosing suite. Its members are there once they run. */
export function useStack(options?: StackOptions): Stack {
  const stack = {} as Stack;
  beforeAll(async () => void Object.assign(stack, await startStack(options)));
  afterAll(() => stack.stop?.());
  return stack;
}

/** Declares a suite twice: with BullMQ on Postgres, and on Redis. */
export function describeOnBothQueues(name: string, suite: (queue: { redis: boolean }) => void): void {
  describe(`${name}, with the queue on Postgres`, () => suite({ redis: false }));
  describeWith('redis-server', `${name}, with the queue on Redis`, () => suite({ redis: true }));
}

/** What the services logged as errors, but for the waits that a busy machine makes too long. */
export const errorsOf = ({ logs }: Pick<Stack, 'logs'>) =>
  logs.filter(({ level, error }) => level === 'error' && !/unavailable: .*time/.test(error));
