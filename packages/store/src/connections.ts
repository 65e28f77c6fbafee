import pg from 'pg';
import { DatabaseUnavailableError, isServerFault, sqlStateOf } from './errors.ts';
import { type PlanFor, type Planning, trackPlanning } from './planning.ts';
import { configOf, rowsOf, type Statement } from './statement.ts';

/** Short enough that the API can answer 503 within five seconds when Postgres says nothing at all. */
export const TIMEOUT_MS = 4000;

/** A statement that has longer than that is given up as early, if Postgres does not answer a new connection. */
const PROBE_AFTER_MS = 1500;

const SESSION_SETTINGS = {
  // Our statements reach rows by index, also when the statistics still show a table as small.
  enable_seqscan: 'off',
  enable_bitmapscan: 'off',
  enable_hashjoin: 'off',
  enable_mergejoin: 'off',
  jit: 'off',
  // A statement keeps its locks until its rows are sent, and a frozen process reads none.
  tcp_user_timeout: '10s',
  // Postgres does not notice that we have given up on a statement that waits, so those would pile up.
  lock_timeout: '10s',
};

const SET_UP_SESSION = `SELECT set_config(key, value, false) FROM json_each_text($2) WHERE pg_backend_pid() = $1`;

export interface Connection {
  query<Row>(statement: Statement, values: unknown[], timeoutMs: number): Promise<Row[]>;
  release(): void;
}

interface Session {
  /** Behind a pooler, the next statement may run in another session, which knows nothing of this one. */
  direct: boolean;
  planFor: PlanFor;
  generation: number;
}

export interface Connections {
  take(planning: Planning): Promise<Connection>;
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
  let probing: Promise<boolean> | undefined;
  const probe = (): Promise<boolean> => (probing ??= answers(url).finally(() => (probing = undefined)));

  async function take(planning: Planning): Promise<Connection> {
    const client = await pool.connect().catch((error: unknown) => {
      throw new DatabaseUnavailableError(error);
    });
    const known = sessions.get(client);
    if (known && known.generation < generation) {
      client.release(true);
      return take(planning);
    }
    const session: Session = known ?? { direct: false, planFor: trackPlanning(), generation };
    const connection = wrap(client, session);
    try {
      if (!known) {
        // A pooler makes up the process id that it tells its clients.
        const { processID } = client as unknown as { processID: number };
        const applied = await connection.query(SET_UP_SESSION, [processID, SESSION_SETTINGS], TIMEOUT_MS);
        session.direct = applied.length > 0;
      }
      for (const statement of session.direct ? session.planFor(planning, performance.now()) : []) {
        await connection.query(statement, [], TIMEOUT_MS);
      }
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
          return rowsOf(await withDeadline(client.query<unknown[]>(config), timeoutMs, probe));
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

/** Whether there is a server at `url` that says anything, even a refusal. */
async function answers(url: string): Promise<boolean> {
  const client = new pg.Client({
    connectionString: url,
    connectionTimeoutMillis: TIMEOUT_MS - PROBE_AFTER_MS,
  });
  try {
    await client.on('error', () => {}).connect();
    return true;
  } catch (error) {
    return sqlStateOf(error) !== undefined;
  } finally {
    void client.end();
  }
}

function withDeadline<Result>(
  work: Promise<Result>,
  timeoutMs: number,
  probe: () => Promise<boolean>,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    // If this process was the slow one, the answer is waiting and is read before the immediate runs.
    const giveUp = (afterMs: number): void =>
      void setImmediate(() => reject(new Error(`no answer within ${Math.round(afterMs)} ms`)));
    const check = (): void => void probe().then((alive) => alive || giveUp(TIMEOUT_MS));
    const timer = setTimeout(giveUp, timeoutMs, timeoutMs);
    const checks = timeoutMs > TIMEOUT_MS ? setInterval(check, PROBE_AFTER_MS) : undefined;
    work.then(resolve, reject).finally(() => {
      clearTimeout(timer);
      clearInterval(checks);
    });
  });
}
