import type { Queryable } from '../database.ts';
import { type Counts, COUNTS, oldestPending, SUMS } from '../stats/counts.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';

export interface LaneStatus extends Counts {
  id: LaneId;
  paused: boolean;
  pausedByHand: boolean;
  /** Left out for a pause by hand that has no end. */
  pausedUntil?: Date;
  /** The receiver has asked for no requests before this time. */
  slowedUntil?: Date;
  failingSince?: Date;
  oldestPendingAt?: Date;
  lastSuccessAt?: Date;
  lastFailureAt?: Date;
}

/** SQL for a row of `lanes` that is paused, by its failures or by hand. */
export const IS_PAUSED = '(probing AND paused_until > now() OR paused_by_hand_until > now())';

/** SQL for the end of the wait that a lane's receiver has asked for. */
const SLOWED_UNTIL = `to_timestamp((slowdown ->> 'until')::float8 / 1000)`;

/** SQL for the time before which a lane sends nothing but tests and manual retries. */
export const OPENS_AT = `greatest(throttled_until, paused_until, paused_by_hand_until, ${SLOWED_UNTIL})`;

export async function findLaneStatuses(db: Queryable, ids: LaneId[]): Promise<Map<LaneId, LaneStatus>> {
  const [counts, lanes] = await Promise.all([
    db.query<Counts & { id: LaneId }>(
      `SELECT webhook_id AS id, ${SUMS} FROM ${COUNTS} WHERE webhook_id = ANY($1) GROUP BY 1`,
      [ids],
    ),
    db.query<Omit<LaneStatus, keyof Counts>>(
      `SELECT webhook_id AS id, last_success_at, last_failure_at, failing_since,
              ${IS_PAUSED} IS TRUE AS paused, (paused_by_hand_until > now()) IS TRUE AS paused_by_hand,
              CASE WHEN ${IS_PAUSED} THEN nullif(greatest(paused_until, paused_by_hand_until), 'infinity') END AS paused_until,
              CASE WHEN ${SLOWED_UNTIL} > now() THEN ${SLOWED_UNTIL} END AS slowed_until,
              ${oldestPending('webhook_id = lanes.webhook_id')} AS oldest_pending_at
       FROM lanes WHERE webhook_id = ANY($1)`,
      [ids],
    ),
  ]);
  const countsOf = new Map(counts.map((row) => [row.id, row]));
  const none: Counts = { notRun: 0, retrying: 0, success: 0, failure: 0 };
  return new Map(lanes.map((lane) => [lane.id, { ...none, ...countsOf.get(lane.id), ...lane }]));
}
