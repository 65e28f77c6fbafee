// A fixture is a database as one release left it: plain rows, and the names of the migrations that they fit.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { migrate, MIGRATIONS, openDatabase } from '@hooklane/store';
import { query } from '@hooklane/testkit';

export interface Fixture {
  migrations: string[];
  writtenAt: string;
  /** Made up for the fixture, like all its secrets. */
  encryptionKey: string;
  /** What the release's users were told, and still rely on. */
  secrets: Record<'generated' | 'given' | 'password' | 'apiKey', string>;
  tables: Record<string, Record<string, unknown>[]>;
}

const FOLDER = new URL('../fixtures/', import.meta.url);

/** A loaded fixture was written this long ago: its retries are due, and its windows still open. */
const AGE = '2 hours';

export const RELEASES = readdirSync(FOLDER).map((name) => name.replace(/\.json$/, ''));

export function readFixture(release: string): Fixture {
  return JSON.parse(readFileSync(new URL(`${release}.json`, FOLDER), 'utf8')) as Fixture;
}

/** One row to a line. */
export function writeFixture(release: string, { tables, ...head }: Fixture): void {
  const lines = (items: string[]): string => items.map((item) => `\n${item}`).join(',');
  const body = Object.entries(tables).map(
    ([table, rows]) => `"${table}":[${lines(rows.map((row) => JSON.stringify(row)))}]`,
  );
  writeFileSync(
    new URL(`${release}.json`, FOLDER),
    `${JSON.stringify(head).slice(0, -1)},"tables":{${lines(body)}}}\n`,
  );
}

export async function dumpTables(url: string): Promise<Fixture['tables']> {
  const names = await query<{ name: string }>(
    url,
    `SELECT tablename AS name FROM pg_tables WHERE schemaname = 'public' AND tablename !~ '^hooklane_migrations' ORDER BY 1`,
  );
  const tables: Fixture['tables'] = {};
  for (const { name } of names) {
    const rows = await query<{ row: Record<string, unknown> }>(
      url,
      `SELECT to_json(${name}.*) AS row FROM ${name}`,
    );
    if (rows.length > 0) tables[name] = rows.map(({ row }) => row);
  }
  return tables;
}

/** Gives an empty database the fixture's schema and rows, and no later migration. */
export async function loadFixture(url: string, { migrations, tables, writtenAt }: Fixture): Promise<void> {
  const db = openDatabase({ url, poolSize: 1 });
  try {
    await migrate(db, Object.fromEntries(migrations.map((name) => [name, MIGRATIONS[name] as string])));
    await db.transaction(async (tx) => {
      // As in a restore, no trigger fires and the order of the tables does not matter.
      await tx.query('SET LOCAL session_replication_role = replica');
      for (const [table, rows] of Object.entries(tables)) {
        const columns = await tx.query<{ name: string; timed: boolean; sequence?: string }>(
          `SELECT attname AS name, atttypid = 'timestamptz'::regtype AS timed, pg_get_serial_sequence($1, attname) AS sequence
           FROM pg_attribute WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped AND attgenerated = ''`,
          [table],
        );
        const shift = `(date_trunc('minute', now() - '${writtenAt}'::timestamptz) - interval '${AGE}')`;
        const values = columns.map(({ name, timed }) => (timed ? `"${name}" + ${shift}` : `"${name}"`));
        await tx.query(`DELETE FROM ${table}`);
        await tx.query(
          `INSERT INTO ${table} (${columns.map(({ name }) => `"${name}"`).join()}) OVERRIDING SYSTEM VALUE
           SELECT ${values.join()} FROM json_populate_recordset(NULL::${table}, $1)`,
          [JSON.stringify(rows)],
        );
        for (const { name, sequence } of columns) {
          if (sequence) await tx.query(`SELECT setval($1, max("${name}")) FROM ${table}`, [sequence]);
        }
      }
    });
  } finally {
    await db.close();
  }
}
