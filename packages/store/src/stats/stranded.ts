// A check on the lanes that trusts none of their due times: it starts from what the history counts as pending.
import { type Queryable, UNHURRIED } from '../database.ts';
import { OPENS_AT } from '../lanes/lane-status.ts';
import { LISTS, previousOf } from '../lanes/queue.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';
import { COUNTS } from './counts.ts';

interface StrandedLane {
  lane: LaneId;
  /** Its webhook's. */
  uuid: string;
  pending: number;
}

/** A lane may wait this long for a full worker, since that is the longest that a request may take. */
const LONG_AGO = `now() - interval '1 minute'`;

const BATCH_WAIT = `coalesce((delivery #>> '{batch,maxWaitSeconds}')::float8, 0) * interval '1 second'`;

/** SQL for a row of the lane that a read would find, and that waits for no other. */
const firstOfAKey = (condition: string): string => `(
  SELECT id FROM pending WHERE lane = webhook_id AND NOT parked AND list IN (${Object.values(LISTS).join()})
    AND ${condition} AND ${previousOf('pending')} IS NULL LIMIT 1)`;

// A lane that was given back just after this statement began is due later than its `now()`, and is not stranded.
const FIND_STRANDED = `
  SELECT webhook_id AS lane, uuid, count AS pending FROM (
    SELECT webhook_id, sum(not_run + retrying)::float8 AS count FROM ${COUNTS}
    WHERE $1::text IS NULL OR tenant = $1 GROUP BY 1 HAVING sum(not_run + retrying) > 0
  ) AS waiting JOIN lanes USING (webhook_id) JOIN webhooks ON webhooks.id = webhook_id
  WHERE (lease_until > now() OR due_at BETWEEN ${LONG_AGO} AND clock_timestamp() OR ${OPENS_AT} > ${LONG_AGO}) IS NOT TRUE AND (
    ${firstOfAKey('true')} IS NULL OR ${firstOfAKey(`due_at < ${LONG_AGO} - ${BATCH_WAIT}`)} IS NOT NULL)
  ORDER BY count DESC`;

/**
 * The lanes that no worker holds or has held lately, although they have had a delivery due for over a minute,
 * or have pending deliveries that are missing from the queue.
 */
export async function findStranded(
  db: Queryable,
  tenant?: string,
): Promise<{ deliveries: number; lanes: StrandedLane[] }> {
  const lanes = await db.query<StrandedLane>(FIND_STRANDED, [tenant], UNHURRIED);
  return { deliveries: lanes.reduce((sum, { pending }) => sum + pending, 0), lanes };
}
