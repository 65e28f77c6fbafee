import { setTimeout as sleep } from 'node:timers/promises';
import { hasRemedy } from '@hooklane/connect/postgres';
import { ConfigurationError, messageOf } from '@hooklane/core';
import type { Database } from './database.ts';
import { isOutage, sqlStateOf } from './errors.ts';
import { LEDGER } from './schema/migrate-ledger.ts';
import { MIGRATIONS } from './schema/migrations/index.ts';

/** Under a container runtime, Postgres may be starting at the same moment. */
const PATIENCE_MS = 8000;
const STARTING_UP = '57P03';

export interface Server {
  version: number;
  encoding: string;
  readOnly: boolean;
  skipsTriggers: boolean;
  role: string;
  /** The one that our tables are in, or will be. */
  schema?: string;
  migrated: boolean;
  /** Our schema, tables and sequences, where the role lacks a right that the services need. */
  closed: string[];
}

/** A schema may be shared, so ours are those that a migration names. */
const ourNames = (): string[] =>
  Object.values(MIGRATIONS).flatMap((text) => text.match(/(?<=CREATE (?:TABLE|SEQUENCE) )\w+/g) ?? []);

const DESCRIBE = `
  WITH here AS (
    SELECT pg_class.oid, relname, relkind FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
    WHERE nspname = current_schema() AND NOT relispartition
  )
  SELECT current_setting('server_version_num')::integer / 10000 AS version,
         current_setting('server_encoding') AS encoding,
         current_setting('transaction_read_only')::boolean AS read_only,
         current_setting('session_replication_role') = 'replica' AS skips_triggers,
         current_user AS role, current_schema() AS schema,
         EXISTS (SELECT FROM here WHERE relname = '${LEDGER}') AS migrated,
         ARRAY(
           SELECT 'the schema ' || nspname FROM pg_namespace WHERE nspname = $2 AND NOT has_schema_privilege(oid, 'USAGE')
           UNION ALL
           SELECT relname::text FROM here WHERE EXISTS (SELECT FROM here WHERE relname = '${LEDGER}') AND CASE
             WHEN relname = '${LEDGER}' THEN NOT has_table_privilege(oid, 'SELECT')
             WHEN relname <> ALL ($1) THEN false
             WHEN relkind = 'S' THEN NOT has_sequence_privilege(oid, 'USAGE, UPDATE')
             ELSE EXISTS (SELECT FROM unnest('{SELECT,INSERT,UPDATE,DELETE}'::text[]) AS needed WHERE NOT has_table_privilege(oid, needed))
           END
         ) AS closed`;

async function reach(db: Database, patienceMs: number): Promise<Server> {
  for (const deadline = Date.now() + patienceMs; ; await sleep(250)) {
    try {
      return ((await db.query<Server>(DESCRIBE, [ourNames(), db.schema])) as [Server])[0];
    } catch (error) {
      if (!isOutage(error)) throw error;
      const { cause } = error as Error;
      const refused = (sqlStateOf(cause) ?? STARTING_UP) !== STARTING_UP || hasRemedy(cause);
      if (refused || Date.now() > deadline) {
        throw new ConfigurationError(`Cannot connect to Postgres at DATABASE_URL: ${messageOf(cause)}`);
      }
    }
  }
}

/** Refuses a server or a role that no migration would mend. */
export async function describeServer(db: Database, patienceMs = PATIENCE_MS): Promise<Server> {
  const server = await reach(db, patienceMs);
  const { version, encoding, readOnly, skipsTriggers, role, closed } = server;
  if (version < 14) throw new ConfigurationError(`DATABASE_URL is Postgres ${version}: use 14 or later`);
  if (encoding !== 'UTF8') {
    throw new ConfigurationError(`DATABASE_URL is a ${encoding} database: create one with ENCODING 'UTF8'`);
  }
  if (readOnly) {
    throw new ConfigurationError(
      'DATABASE_URL is read-only: name the primary and not a replica, or turn default_transaction_read_only off',
    );
  }
  if (skipsTriggers) {
    throw new ConfigurationError(
      `DATABASE_URL has session_replication_role = replica, under which deliveries would be missed: as an administrator, run ALTER ROLE ${role} SET session_replication_role = origin`,
    );
  }
  if (closed.length > 0) {
    const listed =
      closed.length > 3
        ? `${closed.slice(0, 3).join(', ')} and ${closed.length - 3} more`
        : closed.join(', ');
    throw new ConfigurationError(
      `The role ${role} lacks rights on ${listed}: GRANT it USAGE on the schema and its sequences, and SELECT, INSERT, UPDATE, DELETE on the tables`,
    );
  }
  return server;
}
