// Whoever changes a lane or its deliveries without its lease does so through here, so that its holder learns of it.
import { type Queryable, type Transaction, UNHURRIED } from '../database.ts';
import type { Statement } from '../statement.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';

/** SQL that makes a lane forget how its receiver has answered. */
export const FORGET_FAILURES = `resets = resets + 1, probing = false, failed_at = '[]', failing_since = NULL,
  slowdown = NULL, paused_until = CASE WHEN paused_until > now() THEN now() ELSE paused_until END`;

/** Locks the lanes, makes them due, and has their holders read them again before the next request. */
export async function reviseLanes(
  db: Queryable,
  lanes: LaneId[],
  assignments: string[] = [],
  values: unknown[] = [],
): Promise<void> {
  await db.query(
    `UPDATE lanes SET ${['revision = revision + 1', 'due_at = least(due_at, now())', ...assignments].join(', ')}
     WHERE webhook_id = ANY(ARRAY(SELECT webhook_id FROM lanes WHERE webhook_id = ANY($1) ORDER BY 1 FOR NO KEY UPDATE))`,
    [lanes, ...values],
    UNHURRIED,
  );
}

export interface Changed {
  webhookId: LaneId;
  id: string;
}

/**
 * Runs a statement that changes deliveries of these lanes, and gives the `webhook_id` and `id` of each. It may have
 * put one back in line, or freed those behind it, so the bookmarks go back to them.
 */
export async function changeDeliveries<Row extends Changed>(
  tx: Transaction,
  lanes: LaneId[],
  statement: Statement,
  values: unknown[] = [],
): Promise<Row[]> {
  await reviseLanes(tx, lanes);
  const rows = await tx.query<Row>(statement, values, UNHURRIED);
  await tx.query(
    `UPDATE lanes SET bookmark = first FROM (
       SELECT lane, min(id) AS first FROM unnest($1::bigint[], $2::bigint[]) AS changed(lane, id) GROUP BY 1) AS changed
     WHERE webhook_id = lane AND bookmark > first`,
    [rows.map(({ webhookId }) => webhookId), rows.map(({ id }) => id)],
  );
  return rows;
}

/** Holds back everything but tests and manual retries until that time, or else until `resumeLane`. */
export function pauseLane(db: Queryable, lane: LaneId, until?: Date): Promise<void> {
  return reviseLanes(db, [lane], ['paused_by_hand_until = $2'], [until ?? 'infinity']);
}

/** Ends any pause now, and forgets the failures that led to it. */
export function resumeLane(db: Queryable, lane: LaneId): Promise<void> {
  return reviseLanes(db, [lane], [FORGET_FAILURES, 'paused_by_hand_until = NULL']);
}
