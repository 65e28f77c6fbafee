import { packageRoot } from '@hooklane/runtime';
import {
  cleanUpList,
  createDatabase,
  query,
  startPostgres,
  startRedis,
  type TestRedis,
} from '@hooklane/testkit';
import { type Receivers, startReceivers } from './receivers.ts';

export interface LabOptions {
  scale: number;
  /** The length of the soak. */
  minutes: number;
  /** For Hooklane's processes, over their defaults. */
  settings: Record<string, string>;
  /** Hooklane's queue runs on Postgres. */
  withoutRedis: boolean;
}

/** The servers that every contender shares. */
export interface Lab extends Omit<LabOptions, 'scale'> {
  receivers: Receivers;
  redis: TestRedis;
  postgresUrl: string;
  postgresPid: number;
  postgresVersion: string;
  /** Scales the size of every scenario. */
  sized(count: number): number;
  /** Runs `work` on an empty database and an empty Redis, and then stops whatever it registered. */
  trial<Result>(checkout: string | undefined, work: (trial: Trial) => Promise<Result>): Promise<Result>;
  stop(): Promise<void>;
}

export interface Trial extends Lab {
  /** The folder of the Hooklane to run. */
  checkout: string;
  databaseUrl: string;
  onEnd(stop: () => unknown): void;
  /** Brings the planner's statistics up to date and writes out what seeding left, as time would have. */
  settle(): Promise<void>;
}

export async function openLab({ scale, ...options }: LabOptions): Promise<Lab> {
  const postgres = await startPostgres({
    fsync: true,
    parameters: { shared_buffers: '1GB', max_wal_size: '4GB' },
  });
  const redis = await startRedis({ args: ['--appendonly', 'yes', '--maxmemory-policy', 'noeviction'] });
  const receivers = await startReceivers();
  const [server] = await query<{ pidFile: string; version: string }>(
    postgres.url,
    `SELECT pg_read_file('postmaster.pid') AS "pidFile", current_setting('server_version') AS version`,
  );

  const lab: Lab = {
    ...options,
    receivers,
    redis,
    postgresUrl: postgres.url,
    postgresPid: Number.parseInt(server!.pidFile),
    postgresVersion: server!.version,
    sized: (count) => Math.ceil(count * scale),
    async trial(checkout = packageRoot(), work) {
      const database = await createDatabase(postgres.url);
      const cleanUp = cleanUpList();
      const onEnd = (stop: () => unknown): void => void cleanUp.add(stop, stop);
      onEnd(database.drop);
      onEnd(redis.flush);
      const settle = async (): Promise<void> => {
        for (const statement of ['ANALYZE', 'CHECKPOINT']) await query(database.url, statement);
      };
      try {
        return await work({ ...lab, checkout, databaseUrl: database.url, settle, onEnd });
      } finally {
        await cleanUp.run();
      }
    },
    stop: async () => void (await Promise.all([receivers.stop(), redis.stop(), postgres.stop()])),
  };
  return lab;
}
