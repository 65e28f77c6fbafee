import type { Queryable } from '../database.ts';
import { type Counts, COUNTS, oldestPending, SUMS } from '../stats/counts.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';

export interface LaneStatus extends Counts {
  id: LaneId;
  pausedUntil?: Date;
  oldestPendingAt?: Date;
  lastSuccessAt?: Date;
  lastFailureAt?: Date;
}

export async function findLaneStatuses(db: Queryable, ids: LaneId[]): Promise<Map<LaneId, LaneStatus>> {
  const [counts, lanes] = await Promise.all([
    db.query<Counts & { id: LaneId }>(
      `SELECT webhook_id AS id, ${SUMS} FROM ${COUNTS} WHERE webhook_id = ANY($1) GROUP BY 1`,
      [ids],
    ),
    db.query<Omit<LaneStatus, keyof Counts>>(
      `SELECT webhook_id AS id, last_success_at, last_failure_at,
              CASE WHEN paused_until > now() THEN paused_until END AS paused_until,
              ${oldestPending('webhook_id = lanes.webhook_id')} AS oldest_pending_at
       FROM lanes WHERE webhook_id = ANY($1)`,
      [ids],
    ),
  ]);
  const countsOf = new Map(counts.map((row) => [row.id, row]));
  const none: Counts = { notRun: 0, retrying: 0, success: 0, failure: 0 };
  return new Map(lanes.map((lane) => [lane.id, { ...none, ...countsOf.get(lane.id), ...lane }]));
}

/** Ends a pause now, and forgets the failures that led to it. */
export async function resumeLane(db: Queryable, id: LaneId): Promise<void> {
  await db.query(
    `UPDATE lanes SET revision = revision + 1, probing = false, failed_at = '[]',
       paused_until = CASE WHEN paused_until > now() THEN now() ELSE paused_until END
     WHERE webhook_id = $1`,
    [id],
  );
}
