// Which lanes need a worker, and whose they are.
import { type Queryable, UNHURRIED } from '../database.ts';
import { prepared } from '../statement.ts';
import { DEFINITION_BYTES, type LaneId } from '../webhooks/webhook-row.ts';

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

const TAKE_ARRIVALS = `
  WITH offered AS MATERIALIZED (
    SELECT id, cardinality(webhook_ids) AS lanes FROM arrivals ORDER BY id LIMIT ${PAGE} FOR UPDATE SKIP LOCKED
  ), taken AS (
    DELETE FROM arrivals WHERE id = ANY(ARRAY(
      SELECT id FROM (SELECT id, sum(lanes) OVER (ORDER BY id) - lanes AS before FROM offered) AS counted
      WHERE before < ${PAGE}))
    RETURNING *
  ), arrived AS MATERIALIZED (
    SELECT lane FROM (SELECT DISTINCT unnest(webhook_ids) AS lane FROM taken) AS named
    WHERE (SELECT id FROM pending WHERE lane = named.lane ORDER BY key DESC, id DESC LIMIT 1) IS NOT NULL
  ), marked AS (
    UPDATE lanes SET due_at = least(due_at, now()), was_woken = true WHERE webhook_id = ANY(ARRAY(
      SELECT webhook_id FROM lanes WHERE webhook_id = ANY(ARRAY(TABLE arrived)) FOR NO KEY UPDATE SKIP LOCKED))
    RETURNING webhook_id
  ), kept AS (
    INSERT INTO arrivals (first_delivery_id, webhook_ids)
    SELECT 0, array_agg(lane) FROM (TABLE arrived EXCEPT TABLE marked) AS locked HAVING count(*) > 0
    RETURNING webhook_ids
  )
  SELECT sum(cardinality(webhook_ids)) - coalesce((SELECT cardinality(webhook_ids) FROM kept), 0) >= ${PAGE / 2} AS more
  FROM taken`;

/**
 * Publishers never lock a lane: a trigger notes their deliveries in `arrivals`. This makes a batch of those lanes
 * due, unless they are empty by now. A lane that is locked is noted again. Says whether more may be left.
 */
export async function takeArrivals(db: Queryable): Promise<boolean> {
  const [row] = await db.query<{ more?: boolean }>(TAKE_ARRIVALS, [], UNHURRIED);
  return row?.more ?? false;
}

/** What the scheduler needs to know of a lane before it gives it a turn. */
export interface LaneProfile {
  /** Its target. Webhooks without one share with those that take the same events. */
  owner: string;
  /** How its last attempt went. */
  standing: 'healthy' | 'untried' | 'failing';
  definitionBytes: number;
}

const FIND_PROFILES = prepared(
  'find-profiles',
  `SELECT asked AS lane, found.* FROM json_array_elements_text($1) AS asked, LATERAL (
     SELECT coalesce('target ' || target, 'events ' || md5(subscription ->> 'events'), 'all') AS owner,
       CASE WHEN failing_since IS NOT NULL THEN 'failing' WHEN last_success_at IS NULL THEN 'untried' ELSE 'healthy' END AS standing,
       ${DEFINITION_BYTES} AS definition_bytes
     FROM lanes, webhooks WHERE webhook_id = asked::bigint AND id = asked::bigint OFFSET 0) AS found`,
);

export async function findProfiles(db: Queryable, lanes: LaneId[]): Promise<(LaneProfile | undefined)[]> {
  const rows = await db.query<LaneProfile & { lane: LaneId }>(FIND_PROFILES, [JSON.stringify(lanes)]);
  const profiles = new Map(rows.map((row) => [row.lane, row]));
  return lanes.map((lane) => profiles.get(lane));
}
