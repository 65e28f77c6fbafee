import { TIMEOUT_MS } from './connection-deadline.ts';
import { type Connection, type DatabaseOptions, openConnections } from './connections.ts';
import { beginIn } from './session.ts';
import { isPrepared, type Statement } from './statement.ts';

export interface QueryOptions {
  /** Time beyond the usual few seconds, for a statement that is known to be large. */
  extraMs?: number;
}

export interface Queryable {
  /** Throws a `DatabaseUnavailableError` if Postgres is down or silent. */
  query<Row = never>(statement: Statement, values?: unknown[], options?: QueryOptions): Promise<Row[]>;
}

export interface Transaction extends Queryable {
  afterCommit(action: () => void): void;
}

export interface Database extends Queryable {
  url: string;
  /** As it was given to `openDatabase`. */
  schema?: string;
  transaction<Result>(work: (tx: Transaction) => Promise<Result>): Promise<Result>;
  close(): Promise<void>;
}

/** For batches of background work, which nobody waits for. */
export const UNHURRIED: QueryOptions = { extraMs: 30_000 };

async function inTransaction<Result>(connection: Connection, work: () => Promise<Result>): Promise<Result> {
  try {
    await connection.query(beginIn(connection.session));
    const result = await work();
    await connection.query('COMMIT');
    return result;
  } catch (error) {
    // If this fails too, the connection is dropped, which rolls back as well.
    await connection.query('ROLLBACK').catch(() => {});
    throw error;
  }
}

export function openDatabase(options: DatabaseOptions): Database {
  const connections = openConnections(options);

  return {
    url: options.url,
    schema: options.schema,
    close: connections.close,

    async query<Row>(statement: Statement, values?: unknown[], { extraMs = 0 } = {}) {
      const connection = await connections.take();
      const run = (): Promise<Row[]> => connection.query(statement, values, TIMEOUT_MS + extraMs);
      try {
        await connection.plan(isPrepared(statement) ? 'force_generic_plan' : 'auto');
        return await (connection.session.localSettings.length > 0 ? inTransaction(connection, run) : run());
      } finally {
        connection.release();
      }
    },

    async transaction(work) {
      const connection = await connections.take();
      const committed: (() => void)[] = [];
      const tx: Transaction = {
        query: (statement, values, { extraMs = 0 } = {}) =>
          connection.query(statement, values, TIMEOUT_MS + extraMs),
        afterCommit: (action) => void committed.push(action),
      };
      try {
        await connection.plan();
        const result = await inTransaction(connection, () => work(tx));
        for (const action of committed) action();
        return result;
      } finally {
        connection.release();
      }
    },
  };
}

export async function isReachable(db: Queryable): Promise<boolean> {
  return db.query('SELECT 1').then(
    () => true,
    () => false,
  );
}
