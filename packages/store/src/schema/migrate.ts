import { setTimeout as sleep } from 'node:timers/promises';
import { newPostgresClient } from '@hooklane/connect/postgres';
import { ConfigurationError, messageOf } from '@hooklane/core';
import knex, { type Knex } from 'knex';
import pg from 'pg';
import type { Database } from '../database.ts';
import { describeServer } from '../database-server.ts';
import { sqlStateOf } from '../errors.ts';
import { ALLOW_SCANS, setUpSession } from '../session.ts';
import { rowsOf } from '../statement.ts';
import { LEDGER, pendingOf } from './migrate-ledger.ts';
import { MIGRATIONS } from './migrations/index.ts';

/** While a migration waits for a table, so does everybody else. So it waits briefly, steps back, and tries again. */
const LOCK_TIMEOUT = '2s';
const PAUSE_MS = 1000;
const PATIENCE_MS = 60_000;

const BLOCKED = /^(55P03|40P01)$/;
const NAME_TAKEN = /^(42P07|42710|42723)$/;
const NOT_ALLOWED = /^42501$/;

const LIMITS = `
  SET LOCAL statement_timeout = 0;
  SET LOCAL idle_in_transaction_session_timeout = '60s';
  -- The server then drops the work of a killed process at once. Not every platform can.
  DO $$ BEGIN SET LOCAL client_connection_check_interval = '1s'; EXCEPTION WHEN OTHERS THEN END $$;
  -- Knex's own lock fails the second process instead of making it wait.
  SET LOCAL lock_timeout = '15min';
  SELECT pg_advisory_xact_lock(hashtext('${LEDGER}'));
  SET LOCAL lock_timeout = '${LOCK_TIMEOUT}'`;

/** Refuses a database that this release cannot serve, even after migrating. */
export async function pendingMigrations(db: Database, migrations = MIGRATIONS): Promise<string[]> {
  const { migrated } = await describeServer(db);
  const applied = migrated ? await db.query<{ name: string }>(`SELECT name FROM ${LEDGER}`) : [];
  return pendingOf(
    Object.keys(migrations),
    applied.map(({ name }) => name),
  );
}

/** Applies what is pending, all or nothing, and gives its names. Any number of processes may call it at once. */
export async function migrate(
  db: Database,
  migrations = MIGRATIONS,
  patienceMs = PATIENCE_MS,
): Promise<string[]> {
  if ((await pendingMigrations(db, migrations)).length === 0) return [];
  for (const deadline = Date.now() + patienceMs; ; await sleep(PAUSE_MS)) {
    try {
      return await apply(db, migrations);
    } catch (error) {
      if (!BLOCKED.test(sqlStateOf(error) ?? '') || Date.now() > deadline) throw explained(error);
    }
  }
}

async function apply({ url, schema }: Database, migrations: typeof MIGRATIONS): Promise<string[]> {
  const client = newPostgresClient(url, 'DATABASE_URL', {
    application_name: 'hooklane-migrate',
    keepAlive: true,
  });
  const run = async <Row>(text: string, values?: unknown[]): Promise<Row[]> =>
    rowsOf(await client.query<unknown[]>({ text, values, rowMode: 'array' }));
  const migrationSource: Knex.MigrationSource<string> = {
    getMigrations: async () => Object.keys(migrations),
    getMigrationName: (name) => name,
    getMigration: async (name) => ({
      up: () => run(migrations[name] as string),
      down: () => Promise.reject(new Error('Migrations only go forward: restore a backup instead')),
    }),
  };

  try {
    await client.connect();
    const { localSettings } = await setUpSession(run, client, schema);
    return await knex({ client: 'pg', log: { warn() {}, error() {} } }).transaction(
      async (tx) => {
        await run([...localSettings, ...ALLOW_SCANS, LIMITS].join('; '));
        // Even IF NOT EXISTS would need the right to create one.
        const [{ missing }] = (await run('SELECT current_schema() IS NULL AS missing')) as [
          { missing: boolean },
        ];
        if (missing) await run(`CREATE SCHEMA ${pg.escapeIdentifier(schema ?? 'public')}`);
        const options = { migrationSource, tableName: LEDGER, disableMigrationsListValidation: true };
        const [, applied] = (await tx.migrate.latest(options)) as [number, string[]];
        return applied;
      },
      { connection: client, isolationLevel: 'read committed' },
    );
  } finally {
    await client.end();
  }
}

function explained(error: unknown): ConfigurationError {
  const state = sqlStateOf(error) ?? '';
  // Knex puts its statement before the server's words.
  const said = messageOf(error).replace(/^.* - /s, '');
  const remedy = NAME_TAKEN.test(state)
    ? "The database has something else of that name. Set HOOKLANE_DATABASE_SCHEMA, to hooklane for example, and Hooklane's tables get a schema of their own"
    : NOT_ALLOWED.test(state)
      ? 'Run "hooklane migrate" as a role that may create tables there, and that owns those of Hooklane'
      : BLOCKED.test(state)
        ? 'Another session holds a table, such as a backup or an open transaction: see pg_stat_activity, and try again'
        : 'Mend that, and try again';
  return new ConfigurationError(`The migration failed and changed nothing: ${said}. ${remedy}`, {
    cause: error,
  });
}
