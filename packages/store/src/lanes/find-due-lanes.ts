import type { Queryable } from '../database.ts';
import { prepared } from '../statement.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';

const PAGE = 1000;

const firstPendingAfter = (lane: string): string => `
  SELECT webhook_id, next_attempt_at FROM deliveries WHERE webhook_id > ${lane} AND next_attempt_at IS NOT NULL
  ORDER BY webhook_id, next_attempt_at LIMIT 1`;

// Hops through the index from one lane to the next, so that a backlog's depth costs nothing.
const FIND_DUE_LANES = prepared(
  'find-due-lanes',
  `WITH RECURSIVE pending AS (
     (${firstPendingAfter('$1')})
     UNION ALL
     SELECT following.* FROM pending, LATERAL (${firstPendingAfter('pending.webhook_id')}) AS following
   ), page AS MATERIALIZED (SELECT * FROM pending LIMIT ${PAGE})
   SELECT
     (SELECT max(webhook_id) FROM page HAVING count(*) = ${PAGE}) AS last,
     ARRAY(
       SELECT webhook_id FROM page JOIN lanes USING (webhook_id)
       WHERE next_attempt_at <= now() AND (lease_until > now()) IS NOT TRUE AND (
         EXISTS (SELECT FROM deliveries WHERE webhook_id = page.webhook_id AND urgent)
         OR (greatest(paused_until, throttled_until) > now()) IS NOT TRUE AND (
           SELECT NOT ordered OR NOT enabled OR now() >= (
             SELECT next_attempt_at FROM deliveries WHERE webhook_id = page.webhook_id AND finished_at IS NULL
             ORDER BY id LIMIT 1)
           FROM webhooks WHERE id = page.webhook_id))
     ) AS lanes`,
);

/** The free lanes with something due, among the next thousand that have anything pending. `last` continues. */
export async function findDueLanes(
  db: Queryable,
  after: LaneId = '0',
): Promise<{ lanes: LaneId[]; last?: LaneId }> {
  const [page] = await db.query<{ lanes: LaneId[]; last?: LaneId }>(FIND_DUE_LANES, [after]);
  return page ?? { lanes: [] };
}
