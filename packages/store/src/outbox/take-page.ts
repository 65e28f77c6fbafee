/**
 * A page is always read from the start of the table. Ids do not commit in order and may start again, so any
 * remembered position would skip rows.
 */
import { LIMITS, unicodeEscape } from '@hooklane/core';
import type { Session } from './session.ts';

const PAGE_ROWS = 1000;
const PAGE_BYTES = 4_000_000;

export interface OutboxRow {
  id: string;
  uuid: string;
  /** Left out if it is larger than an event may be. */
  event?: string;
  traceparent?: string;
}

/** A row's event is stored, unless there is an `error`. */
export interface Settlement {
  row: OutboxRow;
  error?: string;
}

/** Whatever the application's database has for defaults, and only for this transaction, as poolers need. */
export const BEGIN = `
  BEGIN ISOLATION LEVEL READ COMMITTED;
  SET LOCAL idle_in_transaction_session_timeout = '15s'; -- A frozen worker must not keep the outbox.
  SET LOCAL statement_timeout = '9s'; -- Postgres would not notice that we have given up.
  SET LOCAL synchronous_commit = off; -- A row that a crash brings back is only a duplicate.
  SET LOCAL enable_seqscan = off; -- The statistics nearly always show an empty table.
  SET LOCAL enable_bitmapscan = off;
  SET LOCAL jit = off;`;

// One worker at a time gets the advisory lock, which keeps the order. The others read nothing.
const READ_PAGE = `${BEGIN}
  WITH page AS MATERIALIZED (
    SELECT id, uuid, left(traceparent, 100) AS traceparent,
           CASE WHEN octet_length(event) <= ${LIMITS.eventBytes} THEN event END AS event
    FROM hooklane_outbox
    WHERE error IS NULL
      AND (SELECT pg_try_advisory_xact_lock(hashtext('hooklane_outbox'), 'hooklane_outbox'::regclass::oid::integer))
    ORDER BY id LIMIT ${PAGE_ROWS} FOR UPDATE SKIP LOCKED
  )
  SELECT id, uuid, traceparent, event
  FROM (SELECT *, sum(coalesce(octet_length(event), 0)) OVER (ORDER BY id) AS bytes FROM page) AS measured
  WHERE bytes <= ${PAGE_BYTES} ORDER BY id`;

/**
 * Hands the oldest rows to `settle` while they are locked, then deletes or marks those that it settled.
 * Says whether there were any.
 */
export async function takePage(
  session: Session,
  settle: (rows: OutboxRow[]) => Promise<Settlement[]>,
): Promise<boolean> {
  const rows = await session.query<OutboxRow>(READ_PAGE);
  const settled = rows.length > 0 ? await settle(rows) : [];
  const stored = settled.filter(({ error }) => error === undefined);
  const refused = settled.flatMap(({ row, error }) => (error === undefined ? [] : { id: row.id, error }));
  if (stored.length > 0) {
    await session.query('DELETE FROM hooklane_outbox WHERE id = ANY($1)', [stored.map(({ row }) => row.id)]);
  }
  if (refused.length > 0) {
    // A reason may quote the row, in characters that this database would refuse.
    const unstorable = session.unicode ? /[\0\p{Surrogate}]/gu : /[^ -~]/g;
    await session.query(
      `UPDATE hooklane_outbox SET error = reason FROM unnest($1::bigint[], $2::text[]) AS refused(row_id, reason)
       WHERE id = row_id`,
      [refused.map(({ id }) => id), refused.map(({ error }) => error.replace(unstorable, unicodeEscape))],
    );
  }
  await session.query('COMMIT');
  return rows.length > 0;
}
