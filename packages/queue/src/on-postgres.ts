import { openQueuePool, queueBackendOn, queueSchemaOf } from '@hooklane/connect/postgres-queue';
import { ConfigurationError, messageOf } from '@hooklane/core';
import { LATEST_SCHEMA_VERSION, type QueueOptions, runMigrations } from 'bullmq';
import type pg from 'pg';
import { EVENTS_QUEUE, LANES_QUEUE, type Link, SILENCE_MS } from './link.ts';

export interface QueueDatabase {
  databaseUrl?: string;
  databaseSchema?: string;
}

const QUEUES = [EVENTS_QUEUE, LANES_QUEUE];
const NOT_ALLOWED = '42501';

function poolOf({ databaseUrl = '', databaseSchema }: QueueDatabase, given: pg.PoolConfig): pg.Pool {
  const options = { connectionTimeoutMillis: SILENCE_MS.consumer, ...given };
  return openQueuePool(databaseUrl, 'DATABASE_URL', queueSchemaOf(databaseSchema), options);
}

const OVERWRITE = `
  WITH same AS (
    UPDATE job SET data = $3, progress = '0'
    WHERE queue = $1 AND id = $2 AND (lock_token = $4 OR finished_at_ms = $5) RETURNING id
  )
  DELETE FROM job_log WHERE queue = $1 AND job_id IN (TABLE same)`;

export function linkToPostgres(database: QueueDatabase): Link {
  // A consumer keeps one of these to listen on.
  const pool = poolOf(database, { max: 3, query_timeout: SILENCE_MS.consumer });
  return {
    options: { connection: {} } as QueueOptions,
    factory: queueBackendOn(pool, queueSchemaOf(database.databaseSchema)),
    awaitReady: true,
    overwrite: ({ queueName, id, token, finishedOn }, data) =>
      pool.query(OVERWRITE, [queueName, id, JSON.stringify(data), token, finishedOn]),
    isDown: () => false,
    disconnect: () => void pool.end().catch(() => {}),
  };
}

/** Runs `work` on a connection of its own, and says what to change if it fails. */
async function onQueueSchema<Result>(
  database: QueueDatabase,
  work: (client: pg.PoolClient, schema: string) => Promise<Result>,
): Promise<Result> {
  const [pool, schema] = [poolOf(database, { max: 1 }), queueSchemaOf(database.databaseSchema)];
  try {
    const client = await pool.connect();
    return await work(client, schema).finally(() => client.release());
  } catch (error) {
    const remedy =
      (error as pg.DatabaseError).code === NOT_ALLOWED
        ? `Run "hooklane migrate" as the owner and without REDIS_URL, then GRANT this role USAGE on the schema ${schema} and its sequences, and SELECT, INSERT, UPDATE, DELETE on its tables`
        : 'Behind a pooler such as PgBouncer, set REDIS_URL';
    const message = `The queue cannot run on the Postgres at DATABASE_URL: ${messageOf(error)}. ${remedy}`;
    throw new ConfigurationError(message, { cause: error });
  } finally {
    await pool.end();
  }
}

async function ask(client: pg.PoolClient, question: string, values?: unknown[]): Promise<boolean> {
  return Boolean(
    (await client.query<{ answer?: boolean }>(`SELECT (${question}) AS answer`, values)).rows[0]?.answer,
  );
}

/** Whether the tables are made and up to date. It throws if the role may not use them. */
async function isCurrent(client: pg.PoolClient): Promise<boolean> {
  const current =
    (await ask(client, `to_regclass('migration') IS NOT NULL`)) &&
    (await ask(client, 'SELECT max(version) >= $1 FROM migration', [LATEST_SCHEMA_VERSION])) &&
    (await ask(
      client,
      'SELECT every(to_regclass(job_id_seq_name(queue)) IS NOT NULL) FROM unnest($1::text[]) AS queue',
      [QUEUES],
    ));
  if (current) {
    await client.query(
      `UPDATE job SET state = state WHERE false; DELETE FROM job WHERE false; SELECT nextval('job_seq')`,
    );
  }
  return current;
}

export function isQueueMigrated(database: QueueDatabase): Promise<boolean> {
  return onQueueSchema(database, isCurrent);
}

/** Makes all that the queue needs, so that a role with rights on rows alone can run it. Says whether it did anything. */
export function migrateQueue(database: QueueDatabase): Promise<boolean> {
  return onQueueSchema(database, async (client, schema) => {
    if (await isCurrent(client)) return false;
    await client.query(`SET lock_timeout = '1min'; SELECT pg_advisory_lock(hashtext('${LANES_QUEUE}'))`);
    if (await isCurrent(client)) return false;
    // BullMQ always says CREATE SCHEMA IF NOT EXISTS, which a role that only owns its schema may not.
    const exists = await ask(client, 'current_schema() = $1', [schema]);
    const query = (text: string, values?: unknown[]): Promise<unknown> =>
      client.query(exists && text.startsWith('CREATE SCHEMA') ? 'SELECT' : text, values);
    await runMigrations({ query } as Parameters<typeof runMigrations>[0], schema);
    // A queue's first job makes the sequence of its ids.
    await client.query('SELECT next_job_id(queue) FROM unnest($1::text[]) AS queue', [QUEUES]);
    return true;
  });
}
