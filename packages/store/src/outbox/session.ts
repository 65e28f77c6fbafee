import { hasRemedy, newPostgresClient } from '@hooklane/connect/postgres';
import { messageOf } from '@hooklane/core';
import { isServerFault, sqlStateOf } from '../errors.ts';
import { rowsOf } from '../statement.ts';
import { CHANNEL } from './table.ts';

const TIMEOUT_MS = 10_000;

/** The time to finish a page in, so that a silent database does not hold up a worker that is stopping. */
const LAST_WORDS_MS = 1000;

/** One connection to an application's database. After any error it is of no more use. */
export interface Session {
  /** Without values, `text` may hold several statements. The rows are those of the last. */
  query<Row = never>(text: string, values?: unknown[]): Promise<Row[]>;
  /** Whether the database can hold every character. */
  unicode: boolean;
  close(): void;
}

const REMEDIES: Record<string, string> = {
  '42P01': 'Create it there with the SQL that "hooklane outbox sql" prints',
  '42703': 'Make the table anew with the SQL that "hooklane outbox sql" prints',
  '42501': 'Grant this role SELECT, UPDATE and DELETE on hooklane_outbox',
  '25006': 'Point HOOKLANE_OUTBOX_URL at the primary server',
};

/** Adds the remedy, and never passes for an outage of Hooklane's own database. */
function explained(error: unknown): never {
  if (hasRemedy(error)) throw error;
  const remedy =
    REMEDIES[sqlStateOf(error) ?? ''] ??
    `Check ${isServerFault(error) ? 'that the database is up, and ' : ''}HOOKLANE_OUTBOX_URL`;
  throw new Error(`${messageOf(error)}. ${remedy}`, { cause: error });
}

/** `onCommit` is told of commits to the outbox, unless a pooler stands in between. */
export async function openSession(
  url: string,
  onCommit: () => void,
  stopping: AbortSignal,
): Promise<Session> {
  const client = newPostgresClient(url, 'HOOKLANE_OUTBOX_URL', {
    application_name: 'hooklane-outbox',
    connectionTimeoutMillis: TIMEOUT_MS,
    query_timeout: TIMEOUT_MS,
  });
  // A broken connection also fails its next query, which is where the fault is handled.
  client.on('notification', onCommit);

  const cutSoon = (): void =>
    void setTimeout(() => client.connection.stream.destroy(), LAST_WORDS_MS).unref();
  stopping.addEventListener('abort', cutSoon);

  function close(): void {
    stopping.removeEventListener('abort', cutSoon);
    void client.end().catch(() => {});
    cutSoon();
  }

  const query: Session['query'] = async (text, values) =>
    rowsOf(await client.query<unknown[]>({ text, values, rowMode: 'array' }).catch(explained));

  try {
    await client.connect().catch(explained);
    const [server] = await query<{ pid: number; encoding: string }>(
      `SELECT pg_backend_pid() AS pid, current_setting('server_encoding') AS encoding`,
    );
    // A pooler makes up the process id. There, LISTEN would stay on a session that the application gets next.
    if (server?.pid === (client as unknown as { processID: number }).processID)
      await query(`LISTEN ${CHANNEL}`);
    return { query, close, unicode: server?.encoding === 'UTF8' };
  } catch (error) {
    close();
    throw error;
  }
}
