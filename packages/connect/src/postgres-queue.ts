import {
  type BackendFactory,
  DEFAULT_SCHEMA,
  PostgresConnection,
  PostgresQueueBackend,
  quoteSchemaName,
} from 'bullmq';
import pg from 'pg';
import { postgresConfig } from './postgres.ts';

/** The queue's tables stand with Hooklane's own, unless those are in the schema that everybody shares. */
export function queueSchemaOf(databaseSchema: string | undefined): string {
  return databaseSchema && databaseSchema !== 'public' ? databaseSchema : DEFAULT_SCHEMA;
}

/** What BullMQ's SQL takes for granted, whatever the database, the role or the URL has set. */
const SET_UP_SESSION = `
  SELECT set_config(name, value, false) FROM pg_settings JOIN (VALUES
    ('default_transaction_isolation', 'read committed'), ('standard_conforming_strings', 'on'), ('array_nulls', 'on'),
    ('statement_timeout', '0'), ('transaction_timeout', '0'), ('idle_session_timeout', '0'),
    ('idle_in_transaction_session_timeout', '10s'), ('lock_timeout', '10s')
  ) AS wanted(name, value) USING (name)
  WHERE current_setting('search_path') = $1`;

/** Connections whose search path is the queue's schema. The caller ends the pool. */
export function openQueuePool(
  url: string,
  setting: string,
  schema: string,
  defaults?: pg.PoolConfig,
): pg.Pool {
  const config = postgresConfig(url, setting, {
    application_name: 'hooklane-queue',
    keepAlive: true,
    ...defaults,
  });
  const pool = new pg.Pool({
    ...config,
    // As an option at start-up, a pooler refuses it, where a SET would leak to its other clients.
    options: `${config.options ?? ''} -c search_path=${quoteSchemaName(schema)}`,
    async onConnect(client) {
      const { rowCount } = await client.query(SET_UP_SESSION, [quoteSchemaName(schema)]);
      if (!rowCount) throw new Error('the search path that the connection asked for was dropped');
    },
  });
  return pool.on('error', () => {});
}

/** The last argument of a `Queue` or a `Worker` on that pool. BullMQ's own can neither take several hosts nor share. */
export function queueBackendOn(pool: pg.Pool, schema: string): BackendFactory {
  return (name, options) => {
    const connection = Object.assign(new PostgresConnection(pool), { schema });
    return new PostgresQueueBackend(connection, name, options as never, true);
  };
}
