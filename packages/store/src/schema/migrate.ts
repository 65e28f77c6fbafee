import { setTimeout as sleep } from 'node:timers/promises';
import { ConfigurationError, messageOf } from '@hooklane/core';
import knex, { type Knex } from 'knex';
import type { Database } from '../database.ts';
import { isOutage, sqlStateOf } from '../errors.ts';
import { MIGRATIONS } from './migrations/index.ts';

const LEDGER = 'hooklane_migrations';

/** Under a container runtime, Postgres may be starting at the same moment. */
const PATIENCE_MS = 8000;
const STARTING_UP = '57P03';

/** Applies what is pending, all or nothing, and gives its names. Any number of processes may call it at once. */
export async function migrate(db: Database, migrations = MIGRATIONS): Promise<string[]> {
  if ((await pendingMigrations(db, migrations)).length === 0) return [];
  const migrationSource: Knex.MigrationSource<string> = {
    getMigrations: async () => Object.keys(migrations),
    getMigrationName: (name) => name,
    getMigration: async (name) => ({
      up: async (tx) => void (await tx.raw(migrations[name] as string)),
      down: () => Promise.reject(new Error('Migrations only go forward: restore a backup instead')),
    }),
  };
  const client = knex({ client: 'pg', connection: { connectionString: db.url }, pool: { min: 0, max: 1 } });
  try {
    return await client.transaction(async (tx) => {
      // Knex's own lock fails the second process instead of making it wait.
      await tx.raw(`SELECT pg_advisory_xact_lock(hashtext('${LEDGER}'))`);
      const [, applied] = (await tx.migrate.latest({ migrationSource, tableName: LEDGER })) as [
        number,
        string[],
      ];
      return applied;
    });
  } finally {
    await client.destroy();
  }
}

/** Refuses a database that this release cannot serve, even after migrating. */
export async function pendingMigrations(db: Database, migrations = MIGRATIONS): Promise<string[]> {
  const { version, encoding, migrated } = await describeServer(db);
  if (version < 14) throw new ConfigurationError(`DATABASE_URL is Postgres ${version}: use 14 or later`);
  if (encoding !== 'UTF8') {
    throw new ConfigurationError(`DATABASE_URL is a ${encoding} database: create one with ENCODING 'UTF8'`);
  }
  const rows = migrated ? await db.query<{ name: string }>(`SELECT name FROM ${LEDGER}`) : [];
  const applied = rows.map(({ name }) => name);
  const unknown = applied.filter((name) => !Object.hasOwn(migrations, name));
  if (unknown.length > 0) {
    throw new ConfigurationError(
      `The database's schema is newer than this release, which does not know the migration ${unknown.join(', ')}: upgrade Hooklane`,
    );
  }
  return Object.keys(migrations).filter((name) => !applied.includes(name));
}

interface Server {
  version: number;
  encoding: string;
  migrated: boolean;
}

async function describeServer(db: Database): Promise<Server> {
  for (const deadline = Date.now() + PATIENCE_MS; ; await sleep(250)) {
    try {
      const [server] = await db.query<Server>(`
        SELECT current_setting('server_version_num')::integer / 10000 AS version,
               current_setting('server_encoding') AS encoding,
               to_regclass('${LEDGER}') IS NOT NULL AS migrated`);
      return server as Server;
    } catch (error) {
      if (!isOutage(error)) throw error;
      const { cause } = error as Error;
      const refused = (sqlStateOf(cause) ?? STARTING_UP) !== STARTING_UP;
      if (refused || Date.now() > deadline) {
        throw new ConfigurationError(`Cannot connect to Postgres at DATABASE_URL: ${messageOf(cause)}`);
      }
    }
  }
}
