import { type Queryable, UNHURRIED } from '../database.ts';
import { prepared } from '../statement.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';

const PAGE = 1000;

const FIND_DUE_LANES = prepared(
  'find-due-lanes',
  `SELECT webhook_id AS lane, due_at::text FROM lanes
   WHERE due_at <= now() AND (due_at, webhook_id) > ($1, $2) AND (lease_until > now()) IS NOT TRUE
   ORDER BY lanes.due_at, webhook_id LIMIT ${PAGE}`,
);

/** Up to a thousand lanes that are due and free, longest due first. `last` continues. */
export async function findDueLanes(
  db: Queryable,
  after = '-infinity|0',
): Promise<{ lanes: LaneId[]; last?: string }> {
  const rows = await db.query<{ lane: LaneId; dueAt: string }>(FIND_DUE_LANES, after.split('|'));
  const last = rows[PAGE - 1];
  return { lanes: rows.map(({ lane }) => lane), last: last && `${last.dueAt}|${last.lane}` };
}

/** Lanes that a statement locks are held up until it ends. */
const LANES_PER_STEP = 2000;

const TAKE_ARRIVALS = `
  WITH offered AS MATERIALIZED (
    SELECT id, cardinality(webhook_ids) AS lanes FROM arrivals ORDER BY id LIMIT ${LANES_PER_STEP} FOR UPDATE SKIP LOCKED
  ), taken AS (
    DELETE FROM arrivals WHERE id = ANY(ARRAY(
      SELECT id FROM (SELECT id, sum(lanes) OVER (ORDER BY id) - lanes AS before FROM offered) AS counted
      WHERE before < ${LANES_PER_STEP}))
    RETURNING *
  ), unfinished AS MATERIALIZED (
    SELECT webhook_id, oldest.id
    FROM (SELECT lane, min(first_delivery_id) AS first FROM taken, unnest(webhook_ids) AS lane GROUP BY 1) AS arrived,
      LATERAL (SELECT id FROM deliveries WHERE webhook_id = lane AND finished_at IS NULL AND id >= first
               ORDER BY id LIMIT 1) AS oldest, lanes
    WHERE webhook_id = lane ORDER BY webhook_id FOR NO KEY UPDATE OF lanes
  ), marked AS (
    -- After a restore ids are used again, so a new delivery can arrive behind the bookmark.
    UPDATE lanes SET due_at = least(due_at, now()), wakes = wakes + 1,
      revision = revision + (bookmark > unfinished.id)::integer, bookmark = least(bookmark, unfinished.id)
    FROM unfinished WHERE lanes.webhook_id = unfinished.webhook_id
  )
  SELECT coalesce(sum(cardinality(webhook_ids)), 0) >= ${LANES_PER_STEP} AS more FROM taken`;

/**
 * Makes a batch of the lanes due that have had new deliveries, unless those have ended already. That is how a lane
 * is found whose wake-up was lost, or whose holder died. Says whether more may be left.
 */
export async function takeArrivals(db: Queryable): Promise<boolean> {
  const [row] = await db.query<{ more: boolean }>(TAKE_ARRIVALS, [], UNHURRIED);
  return row?.more ?? false;
}

/** The transactions that may be adding deliveries at this moment. Each took its lock before it took an id. */
export async function findDeliveryWriters(db: Queryable): Promise<Set<string>> {
  const rows = await db.query<{ id: string }>(
    `SELECT virtualtransaction AS id FROM pg_catalog.pg_locks
     WHERE relation = 'deliveries'::regclass AND mode = 'RowExclusiveLock'
       AND database = (SELECT oid FROM pg_catalog.pg_database WHERE datname = current_database())`,
  );
  return new Set(rows.map(({ id }) => id));
}
