import { createKeyring } from '@hooklane/core';
import { migrate, MIGRATIONS, openDatabase } from '@hooklane/store';
import { query } from '@hooklane/testkit';
import type { Fixture, Row } from './fixture.ts';

const TIMESTAMP = /^\d{4}-\d\d-\d\dT[\d:.]+\+00:00$/;
const EPOCH_MS = /\b\d{13}\b/g;

export async function dumpTables(url: string): Promise<Fixture['tables']> {
  const names = await query<{ name: string }>(
    url,
    `SELECT tablename AS name FROM pg_tables WHERE schemaname = 'public' AND tablename !~ '^hooklane_migrations' ORDER BY 1`,
  );
  const tables: Fixture['tables'] = {};
  for (const { name } of names) {
    const rows = await query<{ row: Row }>(url, `SELECT to_json(${name}.*) AS row FROM ${name}`);
    if (rows.length > 0) tables[name] = rows.map(({ row }) => row);
  }
  return tables;
}

/** Gives an empty database the fixture's schema and rows, and no later migration. */
export async function loadTables(url: string, { migrations, tables }: Fixture): Promise<void> {
  const db = openDatabase({ url, poolSize: 1 });
  try {
    await migrate(db, Object.fromEntries(migrations.map((name) => [name, MIGRATIONS[name]!])));
    await db.transaction(async (tx) => {
      // As in a restore, no trigger fires and the order of the tables does not matter.
      await tx.query('SET LOCAL session_replication_role = replica');
      for (const [table, rows] of Object.entries(tables)) {
        const columns = await tx.query<{ name: string; sequence?: string }>(
          `SELECT quote_ident(attname) AS name, pg_get_serial_sequence($1, attname) AS sequence
           FROM pg_attribute WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped AND attgenerated = ''`,
          [table],
        );
        const names = columns.map(({ name }) => name).join();
        await tx.query(`DELETE FROM ${table}`);
        await tx.query(
          `INSERT INTO ${table} (${names}) OVERRIDING SYSTEM VALUE
           SELECT ${names} FROM json_populate_recordset(NULL::${table}, $1)`,
          [JSON.stringify(rows)],
        );
        for (const { name, sequence } of columns) {
          if (sequence) await tx.query(`SELECT setval($1, max(${name})) FROM ${table}`, [sequence]);
        }
      }
    });
  } finally {
    await db.close();
  }
}

/**
 * The fixture as if it had been written `laterMs` later, beside the receiver at `receiverUrl`. Only such a
 * one may be given a worker: the port that it was written with may be anyone's by now.
 */
export function moved(fixture: Fixture, laterMs: number, receiverUrl: string): Fixture {
  const keyring = createKeyring([Buffer.from(fixture.settings.HOOKLANE_ENCRYPTION_KEY!, 'base64')]);
  const later = (json: string): string => json.replace(EPOCH_MS, (time) => String(Number(time) + laterMs));

  function move(column: string, value: unknown): unknown {
    if (Array.isArray(value)) return JSON.parse(later(JSON.stringify(value)));
    if (typeof value !== 'string') return value;
    if (TIMESTAMP.test(value)) return new Date(Date.parse(value) + laterMs);
    if (column !== 'sealed') return value;
    const definition = keyring.open(Buffer.from(value.slice(2), 'hex'));
    return `\\x${keyring.seal(later(definition).replaceAll(fixture.receiverUrl, receiverUrl)).toString('hex')}`;
  }
  const moveRow = (row: Row): Row =>
    Object.fromEntries(Object.entries(row).map(([column, value]) => [column, move(column, value)]));
  const tables = Object.entries(fixture.tables).map(([table, rows]) => [table, rows.map(moveRow)]);
  return { ...fixture, receiverUrl, tables: Object.fromEntries(tables) };
}
