import type { OutboxDepth } from './reports.ts';
import { openSession, type Session } from './session.ts';
import { BEGIN, type OutboxRow, type Settlement, takePage } from './take-page.ts';

/** Counting is work for the application's database, so it stops here. */
const MOST_COUNTED = 1_000_000;

const count = (which: string): string =>
  `(SELECT count(*)::integer FROM (SELECT FROM hooklane_outbox WHERE ${which} ORDER BY id LIMIT ${MOST_COUNTED}) AS rows)`;

const MEASURE = `${BEGIN}
  SELECT waiting, greatest(total - waiting, 0) AS refused,
         (SELECT date_part('epoch', clock_timestamp() - created_at) * 1000
          FROM hooklane_outbox WHERE error IS NULL ORDER BY id LIMIT 1) AS age_ms
  FROM ${count('error IS NULL')} AS a(waiting), ${count('true')} AS b(total)`;

/** The table `hooklane_outbox` in an application's database. It serves one call at a time. */
export interface Outbox {
  takePage(settle: (rows: OutboxRow[]) => Promise<Settlement[]>): Promise<boolean>;
  measure(): Promise<OutboxDepth>;
  close(): void;
}

/** Connects when it is first used, and again after any error. */
export function openOutbox(url: string, onCommit: () => void, stopping: AbortSignal): Outbox {
  let session: Session | undefined;

  function close(): void {
    session?.close();
    session = undefined;
  }

  async function using<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    try {
      return await work((session ??= await openSession(url, onCommit, stopping)));
    } catch (error) {
      close(); // Which rolls back, too.
      throw error;
    }
  }

  return {
    close,
    takePage: (settle) => using((session) => takePage(session, settle)),
    measure: () =>
      using(async ({ query }) => {
        const [depth] = await query<OutboxDepth>(MEASURE);
        await query('COMMIT');
        return depth as OutboxDepth;
      }),
  };
}
