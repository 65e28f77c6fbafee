import { query } from '@hooklane/testkit';
import { Queue } from 'bullmq';
import { Logger, runMigrations } from 'graphile-worker';
import { Redis } from 'ioredis';
import { type Child, startChild } from '../lab/child.ts';
import type { Trial } from '../lab/lab.ts';
import { payload } from '../lab/message.ts';
import { type BaselineName, type BaselineOptions, BEST, JOB_OPTIONS, QUEUE } from './settings.ts';

const SCHEMA = `
  CREATE TABLE webhooks (id integer PRIMARY KEY, url text NOT NULL);
  CREATE TABLE deliveries (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    webhook_id integer NOT NULL, payload text NOT NULL, status_code integer, sent_at timestamptz)`;

export async function startBaseline(
  trial: Trial,
  name: BaselineName,
  { count = 0, tuned = false, poolSize = BEST.poolSize } = {},
): Promise<Child> {
  const { databaseUrl, receivers, redis } = trial;
  const servers = {
    databaseUrl,
    redisUrl: redis.url,
    receiverUrl: receivers.urls[0],
    authority: receivers.authority,
  };
  const options: BaselineOptions = { name, ...servers, poolSize, count, tuned };
  const child = await startChild(new URL('baseline-process.ts', import.meta.url), options);
  trial.onEnd(child.stop);
  return child;
}

/** Stores webhooks that go round the receivers, and queues `count` deliveries that go round them in turn. */
export async function seedBaseline(
  trial: Trial,
  name: BaselineName,
  webhooks: number,
  count: number,
): Promise<void> {
  const { databaseUrl: url } = trial;
  await query(url, SCHEMA);
  await query(
    url,
    `INSERT INTO webhooks SELECT n, ($2::text[])[1 + n % cardinality($2::text[])] FROM generate_series(0, $1 - 1) AS n`,
    [webhooks, trial.receivers.urls],
  );
  const jobs = await query<{ id: string; webhook: number }>(
    url,
    `INSERT INTO deliveries (webhook_id, payload) SELECT n % $1, $3 FROM generate_series(1, $2) AS n
     RETURNING id, webhook_id AS webhook`,
    [webhooks, count, JSON.stringify(payload())],
  );

  if (name === 'graphile') {
    await runMigrations({ connectionString: url, logger: new Logger(() => () => {}) });
    const specs = jobs.map((job) => ({
      identifier: 'deliver',
      payload: job,
      queue_name: `webhook-${job.webhook}`,
    }));
    await query(
      url,
      `SELECT count(*) FROM graphile_worker.add_jobs(ARRAY(
         SELECT json_populate_recordset(NULL::graphile_worker.job_spec, $1)))`,
      [JSON.stringify(specs)],
    );
  } else if (name !== 'got' && count > 0) {
    const connection = new Redis(trial.redis.url);
    await new Queue(QUEUE, { connection }).addBulk(
      jobs.map((data) => ({ name: 'deliver', data, opts: JOB_OPTIONS })),
    );
    connection.disconnect();
  }
}
