import { postgresConfig } from '@hooklane/connect/postgres';
import pg from 'pg';
import { cancelStatement, deadlinesFor, TIMEOUT_MS } from './connection-deadline.ts';
import { DatabaseUnavailableError, isConnectionFault, isServerFault } from './errors.ts';
import { type PlanFor, type Planning, trackPlanning } from './planning.ts';
import { type Session, setUpSession } from './session.ts';
import { configOf, rowsOf, type Statement } from './statement.ts';

export interface DatabaseOptions {
  url: string;
  poolSize: number;
  /** Of our tables. By default where they are, or else the first of the search path. */
  schema?: string;
  /** The name of the URL in errors. Default: DATABASE_URL. */
  setting?: string;
}

export interface Connection {
  session: Session;
  query<Row>(statement: Statement, values?: unknown[], timeoutMs?: number): Promise<Row[]>;
  /** Readies the session to plan in this way, or as it does now. It takes a round trip only if something changes. */
  plan(planning?: Planning): Promise<unknown> | undefined;
  release(): void;
}

export interface Connections {
  take(): Promise<Connection>;
  close(): Promise<void>;
}

/** What is known of a pooled client from one use to the next. */
interface State {
  session?: Session;
  planFor: PlanFor;
  generation: number;
}

export function openConnections({
  url,
  poolSize,
  schema,
  setting = 'DATABASE_URL',
}: DatabaseOptions): Connections {
  const config = postgresConfig(url, setting, {
    application_name: 'hooklane',
    max: poolSize,
    connectionTimeoutMillis: TIMEOUT_MS,
    idleTimeoutMillis: 60_000,
    keepAlive: true,
  });
  // A broken connection also fails its next query, which is where the fault is handled.
  const pool = new pg.Pool(config).on('error', () => {});
  const withDeadline = deadlinesFor(config);
  const states = new WeakMap<pg.PoolClient, State>();
  /** When one connection goes silent the others probably have too, so all of its generation are replaced. */
  let generation = 0;

  async function checkOut(): Promise<[pg.PoolClient, State]> {
    for (;;) {
      const client = await pool.connect().catch((error: unknown) => {
        throw new DatabaseUnavailableError(error);
      });
      const state = states.get(client) ?? { planFor: trackPlanning(), generation };
      states.set(client, state);
      if (state.generation === generation) return [client, state];
      client.release(true);
    }
  }

  /** After a fault of the server the client runs nothing more, and leaves the pool when it is released. */
  function guard(client: pg.PoolClient, state: State): Omit<Connection, 'session' | 'plan'> {
    let fault: DatabaseUnavailableError | undefined;
    // A cancel that comes too late would hit the client's next statement, so the client is not used again.
    function cancel(): void {
      fault = new DatabaseUnavailableError('a statement was not answered in time, and was cancelled');
      cancelStatement(client);
    }
    return {
      async query(statement, values = [], timeoutMs = TIMEOUT_MS) {
        if (fault) throw fault;
        const query = configOf(statement, values, state.session?.direct ?? false);
        try {
          return rowsOf(await withDeadline(client.query<unknown[]>(query), timeoutMs, cancel));
        } catch (error) {
          if (!isServerFault(error)) throw error;
          if (isConnectionFault(error)) generation = Math.max(generation, state.generation + 1);
          throw (fault ??= new DatabaseUnavailableError(error));
        }
      },
      release: () => client.release(fault ?? !state.session),
    };
  }

  async function take(): Promise<Connection> {
    const [client, state] = await checkOut();
    const { query, release } = guard(client, state);
    const session = (state.session ??= await setUpSession(query, client, schema).catch((error: unknown) => {
      release();
      throw error;
    }));
    function plan(planning?: Planning): Promise<unknown> | undefined {
      const statements = session.direct ? state.planFor(planning, performance.now()) : [];
      return statements.length > 0 ? query(statements.join('; ')) : undefined;
    }
    return { session, query, plan, release };
  }

  return { take, close: () => pool.end() };
}
