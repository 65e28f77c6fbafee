/**
 * One statement takes the leases of many lanes and reads them.
 *
 * A statement reads the database as it was when it began, but locks each row as it is now. If a lane changed
 * in between, the deliveries that were read may have been sent already. So the two versions are compared,
 * and a lane that differs is reported as `raced`, to be claimed again.
 */
import type { Queryable } from '../database.ts';
import { milliseconds, prepared } from '../statement.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';
import { BACKLOG, LANE_COLUMNS, LONGEST_SCAN, WEBHOOK_OF_LANE } from './backlog-sql.ts';
import { type LaneRecord, laneRecordOf, type LaneRow } from './lane-row.ts';
import type { Lease } from './leases.ts';

/**
 * A `busy` lane has another holder, who learns of this wake-up when it releases the lane. An `empty` one has
 * nothing to show before its next retry, and is left free.
 */
export type Claim =
  | { state: 'taken'; lease: Lease; record: LaneRecord }
  | { state: 'empty'; dueInMs?: number }
  | { state: 'busy' | 'raced' };

const CLAIM_LANES = prepared(
  'claim-lanes',
  `WITH locked AS MATERIALIZED (
     SELECT webhook_id, lease_number, revision, wakes, lease_until > now() AND lease_owner <> $2 AS busy
     FROM lanes WHERE webhook_id = ANY($1) ORDER BY webhook_id FOR NO KEY UPDATE
   ), found AS MATERIALIZED (
     SELECT ${LANE_COLUMNS}, lease_number + 1 AS number, backlog.next_retry_at AS due_at,
       CASE WHEN busy THEN 'busy' WHEN raced THEN 'raced'
            WHEN deliveries IS NULL AND scanned[1] < ${LONGEST_SCAN} AND (enabled OR next_retry_at IS NULL) THEN 'empty'
            ELSE 'taken' END AS state
     FROM (
       SELECT lanes.*, ${WEBHOOK_OF_LANE}, busy, bookmark AS read_from, CASE WHEN busy THEN 0 ELSE $4::integer END AS size,
         (locked.lease_number, locked.revision, locked.wakes) <> (lanes.lease_number, lanes.revision, lanes.wakes) AS raced
       FROM locked JOIN lanes USING (webhook_id) JOIN webhooks ON webhooks.id = webhook_id
     ) AS lane, LATERAL (${BACKLOG}) AS backlog
   ), written AS (
     UPDATE lanes SET
       wakes = wakes + (state = 'busy')::integer,
       wakes_at_claim = CASE WHEN state = 'busy' THEN wakes_at_claim ELSE wakes END,
       lease_number = lease_number + (state <> 'busy')::integer,
       lease_owner = CASE state WHEN 'taken' THEN $2 WHEN 'busy' THEN lease_owner END,
       lease_until = CASE state WHEN 'taken' THEN now() + ${milliseconds('$3')} WHEN 'busy' THEN lease_until END,
       due_at = CASE WHEN state = 'empty' THEN found.due_at ELSE lanes.due_at END
     FROM found WHERE webhook_id = found.lane AND CASE state
       WHEN 'taken' THEN true
       WHEN 'busy' THEN wakes = wakes_at_claim
       WHEN 'empty' THEN lease_owner IS NOT NULL OR lanes.due_at IS DISTINCT FROM found.due_at END
   )
   SELECT * FROM found`,
);

/** Reads up to `size` deliveries for each list. An `owner` must ask for each lane only once at a time. */
export async function claimLanes(
  db: Queryable,
  { owner, leaseMs, size }: { owner: string; leaseMs: number; size: number },
  lanes: LaneId[],
): Promise<Claim[]> {
  const rows = await db.query<LaneRow & Lease & Pick<Claim, 'state'>>(CLAIM_LANES, [
    lanes,
    owner,
    leaseMs,
    size,
  ]);
  const rowOf = new Map(rows.map((row) => [row.lane, row]));
  return lanes.map((lane) => {
    const row = rowOf.get(lane);
    if (row?.state === 'taken')
      return { state: 'taken', lease: { lane, number: row.number }, record: laneRecordOf(row) };
    if (row && row.state !== 'empty') return { state: row.state };
    return { state: 'empty', dueInMs: row?.nextRetryAt && row.nextRetryAt - row.at };
  });
}
