import pg from 'pg';
import { DatabaseUnavailableError, isServerFault } from './errors.ts';
import { configOf, rowsOf, type Statement } from './statement.ts';

/** Short enough that the API can answer 503 within five seconds when Postgres says nothing at all. */
export const TIMEOUT_MS = 4000;

/**
 * Our statements reach rows by index. A plan that was made while a table was small would scan it, and a
 * prepared statement would keep that plan long after the table had grown.
 */
const SESSION_SETTINGS = `
  SELECT set_config(name, 'off', false)
  FROM unnest(ARRAY['enable_seqscan', 'enable_bitmapscan', 'enable_hashjoin', 'enable_mergejoin', 'jit']) AS name
  WHERE pg_backend_pid() = $1`;

export interface Connection {
  query<Row>(statement: Statement, values: unknown[], timeoutMs: number): Promise<Row[]>;
  release(): void;
}

interface Session {
  /** Behind a pooler, the next statement may run in another session, which knows nothing of this one. */
  direct: boolean;
  generation: number;
}

export interface Connections {
  take(): Promise<Connection>;
  close(): Promise<void>;
}

export function openConnections(url: string, size: number): Connections {
  const pool = new pg.Pool({
    connectionString: url,
    application_name: 'hooklane',
    max: size,
    connectionTimeoutMillis: TIMEOUT_MS,
    idleTimeoutMillis: 60_000,
    keepAlive: true,
  });
  // A broken connection also fails its next query, which is where the fault is handled.
  pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
  const sessions = new WeakMap<pg.PoolClient, Session>();
  /** When one connection goes silent the others probably have too, so all of its generation are replaced. */
  let generation = 0;

  async function take(): Promise<Connection> {
    const client = await pool.connect().catch((error: unknown) => {
      throw new DatabaseUnavailableError(error);
    });
    const known = sessions.get(client);
    if (known && known.generation < generation) {
      client.release(true);
      return take();
    }
    const session = known ?? { direct: false, generation };
    const connection = wrap(client, session);
    if (known) return connection;
    try {
      // A pooler makes up the process id that it tells its clients.
      const { processID } = client as unknown as { processID: number };
      session.direct = (await connection.query(SESSION_SETTINGS, [processID], TIMEOUT_MS)).length > 0;
    } catch (error) {
      client.release(true);
      throw error;
    }
    sessions.set(client, session);
    return connection;
  }

  function wrap(client: pg.PoolClient, session: Session): Connection {
    let fault: DatabaseUnavailableError | undefined;
    return {
      async query(statement, values, timeoutMs) {
        if (fault) throw fault;
        const config = configOf(statement, values, session.direct);
        try {
          return rowsOf(await withDeadline(client.query<unknown[]>(config), timeoutMs));
        } catch (error) {
          if (!isServerFault(error)) throw error;
          generation = Math.max(generation, session.generation + 1);
          throw (fault = new DatabaseUnavailableError(error));
        }
      },
      release: () => client.release(fault),
    };
  }

  return { take, close: () => pool.end() };
}

function withDeadline<Result>(work: Promise<Result>, timeoutMs: number): Promise<Result> {
  return new Promise((resolve, reject) => {
    // If this process was the slow one, the answer is waiting and is read before the immediate runs.
    const timer = setTimeout(
      () => setImmediate(() => reject(new Error(`no answer within ${Math.round(timeoutMs)} ms`))),
      timeoutMs,
    );
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
