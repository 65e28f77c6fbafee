import type { Queryable } from '../database.ts';
import { milliseconds } from '../statement.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';

/** The right to send on a lane. Writes that carry an older `number` are refused. */
export interface Lease {
  lane: LaneId;
  number: string;
}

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

/**
 * Marks deliveries that must not be sent twice, just before their request. False if the lease is lost or the lane
 * has been revised, and they must not be sent.
 */
export async function markStarted(
  db: Queryable,
  lease: Lease,
  revision: string,
  uuids: string[],
): Promise<boolean> {
  const rows = await db.query(
    `WITH held AS MATERIALIZED (
       SELECT FROM lanes WHERE webhook_id = $1 AND lease_number = $2 AND revision = $3 FOR NO KEY UPDATE)
     UPDATE deliveries SET started = true WHERE uuid = ANY($4) AND EXISTS (SELECT FROM held) RETURNING 1`,
    [lease.lane, lease.number, revision, uuids],
  );
  return rows.length > 0;
}
