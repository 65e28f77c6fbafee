// The ways in which a pending delivery ends other than by an attempt.
import { EXPIRED_UNTRIED } from '@hooklane/core';
import { type Database, type Transaction, UNHURRIED } from '../database.ts';
import { changeDeliveries } from '../lanes/revise-lanes.ts';
import { milliseconds, sql } from '../statement.ts';
import { noticeEndings } from '../upkeep/notices.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';
import { type BulkFilter, type BulkStep, changeNext, type Position, STEP_SIZE } from './bulk.ts';

/** SQL for the assignments that fail a delivery. Both arguments are SQL. */
export const failAs = (reason: string, message: string): string =>
  `status = 'failure', next_attempt_at = NULL, finished_at = now(), urgent = false, forced = false,
   failure_reason = ${reason}, error_message = ${message}`;

const CANCEL = failAs(`'cancelled'`, `'It was cancelled'`);

/**
 * Fails a batch of what a disabled or deleted webhook has pending, and says whether more may be left.
 * It does nothing to an enabled one.
 */
export async function failOutstanding(db: Database, lane: LaneId): Promise<boolean> {
  const statement = `
    UPDATE deliveries SET ${failAs('reason', `'The webhook was ' || reason`)}
    FROM (
      SELECT CASE WHEN deleted_at IS NULL THEN 'disabled' ELSE 'deleted' END AS reason
      FROM webhooks WHERE id = $1 AND NOT enabled
    ) AS webhook, LATERAL (
      SELECT uuid FROM deliveries
      WHERE webhook_id = $1 AND finished_at IS NULL AND (kind <> 'execute' OR reason = 'deleted')
      ORDER BY id LIMIT 1000
    ) AS batch
    WHERE deliveries.uuid = batch.uuid RETURNING webhook_id, id`;
  return (await db.transaction((tx) => changeDeliveries(tx, [lane], statement, [lane]))).length === 1000;
}

/** Says whether it was pending. A request that is in flight goes on, and if it succeeds, so has the delivery. */
export async function cancelDelivery(db: Database, lane: LaneId, uuid: string): Promise<boolean> {
  const statement = `UPDATE deliveries SET ${CANCEL} WHERE uuid = $1 AND finished_at IS NULL RETURNING webhook_id, id`;
  return (await db.transaction((tx) => changeDeliveries(tx, [lane], statement, [uuid]))).length > 0;
}

/** Cancels the next of the pending deliveries that fit. */
export function cancelStep(tx: Transaction, filter: BulkFilter, position?: Position): Promise<BulkStep> {
  const statuses = filter.statuses.filter((status) => status === 'not_run' || status === 'retrying');
  return changeNext(tx, { ...filter, statuses }, sql.raw(CANCEL), position);
}

/** Fails a batch of the deliveries whose window has ended, in any lane. `more` may be left. */
export async function expireDeliveries(
  db: Database,
  gcWindowMs: number,
): Promise<{ count: number; more: boolean; lanes: LaneId[] }> {
  const cutoff = `now() - ${milliseconds('$1')}`;
  // A window never starts before its delivery is made, so the index on that time finds them.
  const expired = `status IN ('not_run', 'retrying') AND created_at <= ${cutoff} AND window_started_at <= ${cutoff}
    AND NOT forced AND NOT started`;
  const found = await db.query<{ uuid: string; lane: LaneId }>(
    `SELECT uuid, webhook_id AS lane FROM deliveries WHERE ${expired} LIMIT ${STEP_SIZE}`,
    [gcWindowMs],
    UNHURRIED,
  );
  const lanes = [...new Set(found.map(({ lane }) => lane))];
  if (found.length === 0) return { count: 0, more: false, lanes };
  const statement = `
    WITH failed AS (
      UPDATE deliveries SET ${failAs(`'expired'`, 'coalesce(error_message, $2)')}
      WHERE uuid = ANY($3) AND (${expired}) IS TRUE RETURNING *
    ), noticed AS (INSERT INTO notices (webhook_id, name, details) ${noticeEndings('failed')})
    SELECT webhook_id, id FROM failed`;
  const values = [gcWindowMs, EXPIRED_UNTRIED, found.map(({ uuid }) => uuid)];
  const { length } = await db.transaction((tx) => changeDeliveries(tx, lanes, statement, values));
  return { count: length, more: found.length === STEP_SIZE, lanes };
}
