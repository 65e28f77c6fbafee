// The ways in which somebody other than its lane's holder ends a pending delivery.
import { type Database, type Transaction } from '../database.ts';
import { changeDeliveries } from '../lanes/revise-lanes.ts';
import { sql } from '../statement.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';
import { type BulkFilter, type BulkStep, changeNext, type Position } from './bulk.ts';

/** SQL for the assignments that fail a delivery. Both arguments are SQL. */
export const failAs = (reason: string, message: string): string =>
  `status = 'failure', finished_at = now(), forced = false, failure_reason = ${reason}, error_message = ${message}`;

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
      SELECT uuid FROM pending WHERE lane = $1
        AND (reason = 'deleted' OR (SELECT kind FROM deliveries WHERE uuid = pending.uuid) <> 'execute')
      ORDER BY key, id LIMIT 1000
    ) AS batch
    WHERE deliveries.uuid = batch.uuid RETURNING deliveries.uuid`;
  return (
    (await db.transaction((tx) => changeDeliveries(tx, [lane], statement, { values: [lane] }))).length ===
    1000
  );
}

/** Says whether it was pending. A request that is in flight goes on, and if it succeeds, so has the delivery. */
export async function cancelDelivery(db: Database, lane: LaneId, uuid: string): Promise<boolean> {
  const statement = `UPDATE deliveries SET ${CANCEL} WHERE uuid = $1 AND finished_at IS NULL RETURNING uuid`;
  return (
    (await db.transaction((tx) => changeDeliveries(tx, [lane], statement, { values: [uuid] }))).length > 0
  );
}

/** Cancels the next of the pending deliveries that fit. */
export function cancelStep(tx: Transaction, filter: BulkFilter, position?: Position): Promise<BulkStep> {
  const statuses = filter.statuses.filter((status) => status === 'not_run' || status === 'retrying');
  return changeNext(tx, { ...filter, statuses }, sql.raw(CANCEL), position);
}
