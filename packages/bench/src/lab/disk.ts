// What Postgres has on disk. It is read from the catalog, so it holds for any schema.
import { query } from '@hooklane/testkit';
import type { Figures } from '../scenario.ts';
import type { Trial } from './lab.ts';

const RELATIONS = `
  SELECT relname AS name, pg_table_size(oid)::float8 AS bytes FROM pg_class
  WHERE relkind IN ('r', 'i') AND relnamespace = current_schema()::regnamespace ORDER BY relkind DESC, relname`;

async function numberFrom({ databaseUrl }: Trial, expression: string): Promise<number> {
  const [row] = await query<{ value: number }>(databaseUrl, `SELECT (${expression})::float8 AS value`);
  return row!.value;
}

export const databaseBytes = (trial: Trial): Promise<number> =>
  numberFrom(trial, 'pg_database_size(current_database())');

/** All that the server has ever written to its write-ahead log. */
export const logBytes = (trial: Trial): Promise<number> =>
  numberFrom(trial, `pg_current_wal_insert_lsn() - '0/0'`);

/** The size of the database after a VACUUM, and of each table and index. */
export async function vacuumedBytes(trial: Trial): Promise<{ total: number; parts: Figures }> {
  await query(trial.databaseUrl, 'VACUUM');
  const relations = await query<{ name: string; bytes: number }>(trial.databaseUrl, RELATIONS);
  const parts = Object.fromEntries(relations.map(({ name, bytes }) => [name, bytes]));
  return { total: await databaseBytes(trial), parts };
}
