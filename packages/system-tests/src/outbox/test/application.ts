import { OUTBOX_SQL } from '@hooklane/store';
import { createDatabase, query, waitFor } from '@hooklane/testkit';
import pg from 'pg';

export interface Application {
  url: string;
  sql(text: string, values?: unknown[]): Promise<any[]>;
  /** Commits events, or their text, in one statement. */
  insert(...events: (object | string)[]): Promise<void>;
  /** A connection of its own, in a transaction. */
  begin(): Promise<pg.Client & Pick<Application, 'insert'>>;
  /** Waits until no row is waiting, and gives those that stay. */
  drained(): Promise<any[]>;
  drop(): Promise<void>;
}

const inserter =
  (run: (text: string, values: unknown[]) => Promise<unknown>): Application['insert'] =>
  async (...events) => {
    const texts = events.map((event) => (typeof event === 'string' ? event : JSON.stringify(event)));
    await run('INSERT INTO hooklane_outbox (event) SELECT unnest($1::text[])', [texts]);
  };

/** An application's own database, with an outbox unless `table` is false. */
export async function createApplication({ table = true } = {}): Promise<Application> {
  const { url, drop } = await createDatabase();
  const sql = (text: string, values?: unknown[]) => query<any>(url, text, values);
  if (table) await sql(OUTBOX_SQL);
  return {
    url,
    sql,
    drop,
    insert: inserter(sql),
    async begin() {
      const client = new pg.Client(url).on('error', () => {});
      await client.connect();
      await client.query('BEGIN');
      return Object.assign(client, { insert: inserter((text, values) => client.query(text, values)) });
    },
    drained: () =>
      waitFor(
        async () => {
          const rows = await sql(
            'SELECT id, left(event, 200) AS event, error FROM hooklane_outbox ORDER BY id',
          );
          return rows.every(({ error }) => error !== null) && rows;
        },
        { message: 'the outbox to be drained' },
      ),
  };
}

export async function finish(client: pg.Client, how: 'COMMIT' | 'ROLLBACK' = 'COMMIT'): Promise<void> {
  await client.query(how);
  await client.end();
}

export const payloadsOf = (requests: { text: string }[]) => requests.map(({ text }) => JSON.parse(text).data);
