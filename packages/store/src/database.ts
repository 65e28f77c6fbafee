import { openConnections, TIMEOUT_MS } from './connections.ts';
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
  transaction<Result>(work: (tx: Transaction) => Promise<Result>): Promise<Result>;
  close(): Promise<void>;
}

/** For batches of background work, which nobody waits for. */
export const UNHURRIED: QueryOptions = { extraMs: 30_000 };

/** A frozen process must not keep its locks. */
const LIMIT_IDLING = `SET LOCAL idle_in_transaction_session_timeout = '10s'`;

export function openDatabase({ url, poolSize }: { url: string; poolSize: number }): Database {
  const connections = openConnections(url, poolSize);

  return {
    url,
    close: connections.close,

    async query(statement, values = [], { extraMs = 0 } = {}) {
      const connection = await connections.take(isPrepared(statement) ? 'force_generic_plan' : 'auto');
      try {
        return await connection.query(statement, values, TIMEOUT_MS + extraMs);
      } finally {
        connection.release();
      }
    },

    async transaction(work) {
      const connection = await connections.take('auto');
      const committed: (() => void)[] = [];
      const tx: Transaction = {
        query: (statement, values = [], { extraMs = 0 } = {}) =>
          connection.query(statement, values, TIMEOUT_MS + extraMs),
        afterCommit: (action) => void committed.push(action),
      };
      try {
        await tx.query('BEGIN');
        await tx.query(LIMIT_IDLING);
        const result = await work(tx);
        await tx.query('COMMIT');
        for (const action of committed) action();
        return result;
      } catch (error) {
        // If this fails too, the connection is dropped, which rolls back as well.
        await tx.query('ROLLBACK').catch(() => {});
        throw error;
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
