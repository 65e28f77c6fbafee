import type { JsonText } from '@hooklane/core';
import type { Queryable } from '../database.ts';
import { milliseconds } from '../statement.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';
import type { Lease } from './claim-lanes.ts';

/** Gives the lanes whose leases were still in force. */
export async function renewLeases(db: Queryable, leaseMs: number, leases: Lease[]): Promise<Set<LaneId>> {
  const rows = await db.query<{ lane: LaneId }>(
    `WITH held AS MATERIALIZED (
       SELECT lane FROM json_to_recordset($1) AS lease(lane bigint, number bigint)
       JOIN lanes ON webhook_id = lane AND lease_number = number ORDER BY lane FOR NO KEY UPDATE OF lanes)
     UPDATE lanes SET lease_until = now() + ${milliseconds('$2')} FROM held WHERE webhook_id = lane RETURNING lane`,
    [JSON.stringify(leases), leaseMs],
  );
  return new Set(rows.map(({ lane }) => lane));
}

/** The payload that a claim left out, or undefined if the lane has been revised since. */
export async function loadPayload(
  db: Queryable,
  lane: LaneId,
  revision: string,
  deliveryUuid: string,
): Promise<JsonText | undefined> {
  const [row] = await db.query<{ payload: JsonText }>(
    `SELECT payload FROM deliveries JOIN events ON events.uuid = event_uuid JOIN lanes USING (webhook_id)
     WHERE deliveries.uuid = $3 AND webhook_id = $1 AND lanes.revision = $2`,
    [lane, revision, deliveryUuid],
  );
  return row?.payload;
}
