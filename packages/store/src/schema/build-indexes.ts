// A migration leaves the indexes of a large table in `unbuilt_indexes`, to be built while Hooklane serves.
import { newPostgresClient } from '@hooklane/connect/postgres';
import { ConfigurationError } from '@hooklane/core';
import pg from 'pg';
import type { Database } from '../database.ts';
import { setUpSession } from '../session.ts';
import { rowsOf } from '../statement.ts';

interface Unbuilt {
  name: string;
  definition: string;
  replaces?: string;
  /** False for what a build that was cut short has left. */
  valid?: boolean;
}

const UNBUILT = `SELECT *, (SELECT indisvalid FROM pg_index WHERE indexrelid = to_regclass(name)) AS valid
                 FROM unbuilt_indexes ORDER BY name`;

const MAY_BUILD = `SELECT pg_has_role(relowner, 'USAGE') AS owner FROM pg_class WHERE oid = 'deliveries'::regclass`;

/** A build waits for every older transaction, and holds up none. */
const LIMITS = `SET lock_timeout = 0;
  DO $$ BEGIN SET client_connection_check_interval = '1s'; EXCEPTION WHEN OTHERS THEN END $$`;

export async function unbuiltIndexes(db: Database): Promise<string[]> {
  return (await db.query<Unbuilt>(UNBUILT)).map(({ name }) => name);
}

/** Gives the names of those that it built: none if another process is at it. It may be cut off at any moment. */
export async function buildIndexes(db: Database, signal?: AbortSignal): Promise<string[]> {
  if ((await unbuiltIndexes(db)).length === 0 || signal?.aborted) return [];
  const client = newPostgresClient(db.url, 'DATABASE_URL', {
    application_name: 'hooklane-migrate',
    keepAlive: true,
  });
  const run = async <Row>(text: string, values?: unknown[]): Promise<Row[]> =>
    rowsOf(await client.query<unknown[]>({ text, values, rowMode: 'array' }));
  const close = (): void => void client.end();
  const built: string[] = [];
  signal?.addEventListener('abort', close);
  try {
    await client.connect();
    const { direct } = await setUpSession(run, client, db.schema);
    if (!direct || !(await run<{ owner: boolean }>(MAY_BUILD))[0]?.owner) {
      throw new ConfigurationError(
        'Some indexes are not built yet, which only costs disk: run "hooklane migrate --indexes" as the owner of the tables, and not through a pooler',
      );
    }
    await run(LIMITS);
    const [lock] = await run<{ taken: boolean }>(
      `SELECT pg_try_advisory_lock('unbuilt_indexes'::regclass::oid::bigint) AS taken`,
    );
    for (const { name, definition, replaces, valid } of lock?.taken ? await run<Unbuilt>(UNBUILT) : []) {
      const index = pg.escapeIdentifier(name);
      if (valid === false) await run(`DROP INDEX CONCURRENTLY ${index}`);
      if (!valid) await run(`CREATE INDEX CONCURRENTLY ${index} ON ${definition}`);
      if (replaces) await run(`DROP INDEX CONCURRENTLY IF EXISTS ${pg.escapeIdentifier(replaces)}`);
      await run('DELETE FROM unbuilt_indexes WHERE name = $1', [name]);
      built.push(name);
    }
  } catch (error) {
    if (!signal?.aborted) throw error;
  } finally {
    signal?.removeEventListener('abort', close);
    close();
  }
  return built;
}
