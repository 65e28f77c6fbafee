import { createDatabase, query, startPostgres, startRedis, type TestRedis } from '@hooklane/testkit';
import { nextMessage, startChild } from './child.ts';
import type { Arrivals } from './receiver-process.ts';

export interface LabOptions {
  scale: number;
  /** For Hooklane's processes, over their defaults. */
  settings: Record<string, string>;
  /** Hooklane's queue runs on Postgres. */
  withoutRedis: boolean;
}

/** The servers that every contender shares. */
export interface Lab extends Omit<LabOptions, 'scale'> {
  receiverUrl: string;
  redis: TestRedis;
  postgresPid: number;
  /** Scales the size of every scenario. */
  sized(count: number): number;
  /** Runs `work` on an empty database and an empty Redis, and then stops whatever it registered. */
  trial<Result>(work: (trial: Trial) => Promise<Result>): Promise<Result>;
  stop(): Promise<void>;
}

export interface Trial extends Lab {
  databaseUrl: string;
  onEnd(stop: () => unknown): void;
  /** Runs `send`, and resolves once `count` different deliveries have arrived, each once and well signed. */
  receive(count: number, send: () => Promise<unknown>): Promise<Arrivals>;
  /** Brings the planner's statistics up to date and writes out what seeding left, as time would have. */
  settle(): Promise<void>;
}

const SLOWEST_RATE = 5;

export async function openLab({ scale, ...options }: LabOptions): Promise<Lab> {
  const postgres = await startPostgres({
    fsync: true,
    parameters: { shared_buffers: '1GB', max_wal_size: '4GB' },
  });
  const redis = await startRedis({ args: ['--appendonly', 'yes', '--maxmemory-policy', 'noeviction'] });
  const receiver = await startChild(new URL('receiver-process.ts', import.meta.url));
  const [pidFile] = await query<{ text: string }>(
    postgres.url,
    `SELECT pg_read_file('postmaster.pid') AS text`,
  );

  async function receive(count: number, send: () => Promise<unknown>): Promise<Arrivals> {
    receiver.process.send(count);
    await nextMessage(receiver.process);
    const timeoutMs = Math.min(60_000 + (count * 1000) / SLOWEST_RATE, 3_600_000);
    const [arrivals] = await Promise.all([nextMessage<Arrivals>(receiver.process, timeoutMs), send()]);
    if (arrivals.repeats + arrivals.badSignatures === 0) return arrivals;
    throw new Error(
      `${arrivals.repeats} deliveries came twice, and ${arrivals.badSignatures} were badly signed`,
    );
  }

  const lab: Lab = {
    ...options,
    receiverUrl: receiver.url,
    redis,
    postgresPid: Number.parseInt(pidFile?.text ?? ''),
    sized: (count) => Math.ceil(count * scale),
    async trial(work) {
      const database = await createDatabase(postgres.url);
      const stops: (() => unknown)[] = [database.drop, redis.flush];
      const settle = async (): Promise<void> => {
        for (const statement of ['ANALYZE', 'CHECKPOINT']) await query(database.url, statement);
      };
      try {
        return await work({
          ...lab,
          databaseUrl: database.url,
          receive,
          settle,
          onEnd: (stop) => void stops.push(stop),
        });
      } finally {
        for (const stop of stops.reverse()) await stop();
      }
    },
    stop: async () => void (await Promise.all([receiver.stop(), redis.stop(), postgres.stop()])),
  };
  return lab;
}
