import { type Queryable, UNHURRIED } from '../database.ts';
import { milliseconds } from '../statement.ts';
import { noticeFailures } from '../upkeep/notices.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';

const BATCH = 1000;

export const EXPIRED_UNTRIED = 'Its window ended before it could be sent';

const FAIL = `status = 'failure', next_attempt_at = NULL, finished_at = now(), urgent = false, forced = false`;

/**
 * Fails a batch of what a disabled or deleted webhook has pending, and says whether more may be left.
 * It does nothing to an enabled one.
 */
export async function failOutstanding(db: Queryable, lane: LaneId): Promise<boolean> {
  const rows = await db.query(
    `UPDATE deliveries SET ${FAIL}, failure_reason = reason, error_message = 'The webhook was ' || reason
     FROM (
       SELECT CASE WHEN deleted_at IS NULL THEN 'disabled' ELSE 'deleted' END AS reason
       FROM webhooks WHERE id = $1 AND NOT enabled
     ) AS webhook, LATERAL (
       SELECT uuid FROM deliveries
       WHERE webhook_id = $1 AND finished_at IS NULL AND (kind <> 'execute' OR reason = 'deleted')
       ORDER BY id LIMIT ${BATCH} FOR NO KEY UPDATE SKIP LOCKED
     ) AS batch
     WHERE deliveries.uuid = batch.uuid RETURNING 1`,
    [lane],
    UNHURRIED,
  );
  return rows.length === BATCH;
}

/** Fails a batch of the deliveries whose window has ended, in any lane. `more` may be left. */
export async function expireDeliveries(
  db: Queryable,
  gcWindowMs: number,
): Promise<{ count: number; more: boolean }> {
  const cutoff = `now() - ${milliseconds('$1')}`;
  // A window never starts before its delivery is made, so the index on that time finds them.
  const [row] = await db.query<{ count: number }>(
    `WITH expired AS (
       UPDATE deliveries SET ${FAIL}, failure_reason = 'expired',
         error_message = coalesce(error_message, $2)
       WHERE uuid = ANY(ARRAY(
         SELECT uuid FROM deliveries
         WHERE status IN ('not_run', 'retrying') AND created_at <= ${cutoff} AND window_started_at <= ${cutoff}
           AND NOT forced AND NOT started
         LIMIT ${BATCH} FOR NO KEY UPDATE SKIP LOCKED))
       RETURNING *
     ), noticed AS (${noticeFailures('expired')})
     SELECT count(*)::integer FROM expired`,
    [gcWindowMs, EXPIRED_UNTRIED],
    UNHURRIED,
  );
  return { count: row?.count ?? 0, more: row?.count === BATCH };
}
