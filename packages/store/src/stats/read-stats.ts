import type { Queryable } from '../database.ts';
import { milliseconds } from '../statement.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';
import { activityOf, type Counts, COUNTS, oldestPending, SUMS } from './counts.ts';

export interface Totals extends Counts {
  oldestPendingAt?: Date;
  paused: number;
}

/** What happened in one step of time. */
export interface Activity {
  time: Date;
  created: number;
  success: number;
  failure: number;
  attempts: number;
  spentMs: number;
  slowestMs: number;
}

const OF_TENANT = `($1::text IS NULL OR tenant = $1)`;
const OWNED = `($1::text IS NULL OR target = $1)`;
const UNDELETED = 'webhook_id NOT IN (SELECT id FROM webhooks WHERE deleted_at IS NOT NULL)';
const PAUSED = `SELECT id FROM webhooks WHERE ${OWNED} AND id = ANY(ARRAY(
  SELECT webhook_id FROM lanes WHERE probing AND paused_until > now()
  UNION SELECT webhook_id FROM lanes WHERE paused_by_hand_until > now()))`;

/** Each of these reads one tenant's figures, or without one, everybody's. */
export async function readTotals(db: Queryable, tenant?: string): Promise<Totals> {
  const [totals] = await db.query<Totals>(
    `SELECT ${SUMS}, ${oldestPending('($1::text IS NULL OR target = $1 AND targeted)')} AS oldest_pending_at,
            (SELECT count(*)::integer FROM (${PAUSED}) AS paused) AS paused
     FROM ${COUNTS} WHERE ${OF_TENANT}`,
    [tenant],
  );
  return totals as Totals;
}

/** The steps in which anything happened, oldest first. They are counted from the epoch. */
export function readActivity(
  db: Queryable,
  tenant: string | undefined,
  since: Date,
  stepMs: number,
): Promise<Activity[]> {
  const sums = ['created', 'success', 'failure', 'attempts', 'spent_ms'].map(
    (column) => `sum(${column}::float8) AS ${column}`,
  );
  return db.query<Activity>(
    `SELECT date_bin(${milliseconds('$3')}, minute, 'epoch') AS time, ${sums.join(', ')},
            max(slowest_ms)::float8 AS slowest_ms
     FROM (SELECT tenant, minute, created, success, failure, attempts, spent_ms, slowest_ms
           FROM activity WHERE tenant = coalesce($1::text, '')
           UNION ALL ${activityOf('delivery_changes')} WHERE ${OF_TENANT}) AS minutes
     WHERE minute >= $2 GROUP BY 1 ORDER BY 1`,
    [tenant, since, stepMs],
  );
}

/** Webhooks that are paused or were disabled by their receiver, and those with the most pending, failed and sent. */
export async function findNotableLanes(
  db: Queryable,
  tenant: string | undefined,
  limit: number,
): Promise<LaneId[]> {
  const rows = await db.query<{ id: LaneId }>(
    `(${PAUSED} LIMIT $2)
     UNION (SELECT id FROM webhooks WHERE disabled_reason IS NOT NULL AND deleted_at IS NULL AND ${OWNED} LIMIT $2)
     UNION (SELECT webhook_id FROM delivery_changes WHERE ${OF_TENANT} AND ${UNDELETED} GROUP BY 1 LIMIT $2)
     UNION (SELECT webhook_id FROM delivery_counts WHERE ${OF_TENANT} AND ${UNDELETED}
            ORDER BY retrying DESC, not_run DESC, failure DESC, success DESC LIMIT $2)`,
    [tenant, limit],
  );
  return rows.map(({ id }) => id);
}
