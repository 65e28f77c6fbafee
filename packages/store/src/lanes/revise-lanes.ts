// Whoever changes a lane or its deliveries without its lease does so through here, so that its holder learns of it.
import { type Queryable, type Transaction, UNHURRIED } from '../database.ts';
import type { Statement } from '../statement.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';
import { requeue } from './queue.ts';

/**
 * SQL for a lane's revision. The column alone would go back with a restore or a failover, and the holder would
 * trust a page from the time that was lost. So the server's start and the table's file are part of it.
 */
export const REVISION = `concat_ws(' ', revision, date_part('epoch', pg_postmaster_start_time()), pg_relation_filenode(tableoid))`;

/**
 * SQL that locks the lane `seen` without waiting, and says whether it did. It also passes over a lane that has been
 * written since the statement began, because the statement would read that lane's queue as it was before.
 */
export const LOCK_IF_FREE = `EXISTS (
  SELECT FROM lanes WHERE webhook_id = seen.webhook_id AND xmin = seen.xmin FOR NO KEY UPDATE SKIP LOCKED)`;

/** SQL that makes a lane forget how its receiver has answered. */
export const FORGET_FAILURES = `resets = resets + 1, probing = false, failed_at = '[]', failing_since = NULL,
  slowdown = NULL, paused_until = CASE WHEN paused_until > now() THEN now() ELSE paused_until END`;

/** Locks those of the lanes that nobody else has locked, and gives them. */
export async function lockFreeLanes(tx: Transaction, lanes: LaneId[]): Promise<Set<LaneId>> {
  const statement =
    'SELECT webhook_id AS lane FROM lanes WHERE webhook_id = ANY($1) FOR NO KEY UPDATE SKIP LOCKED';
  return new Set((await tx.query<{ lane: LaneId }>(statement, [lanes])).map(({ lane }) => lane));
}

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

/** Runs a statement that ends deliveries of these lanes or makes them pending anew, and gives the `uuid` of each. */
export async function changeDeliveries<Row extends { uuid: string }>(
  tx: Transaction,
  lanes: LaneId[],
  statement: Statement,
  { values, list }: { values?: unknown[]; list?: number } = {},
): Promise<Row[]> {
  await reviseLanes(tx, lanes);
  const rows = await tx.query<Row>(statement, values, UNHURRIED);
  await requeue(
    tx,
    rows.map(({ uuid }) => uuid),
    list,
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
