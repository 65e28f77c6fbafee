// Reads a lane's next deliveries. after-read.ts in core explains the line, the retries and the bookmark.
import { PAYLOAD_BYTES } from '../events/payload.ts';
import { epochMs } from '../statement.ts';
import { AWAITS_RETRY, retryBefore } from './retries.ts';

/** How many rows of a line one read looks at, of which it passes those that must wait. */
export const LONGEST_SCAN = 2000;

const LARGEST_PAYLOAD_IN_READ = 32 * 1024;
const PAYLOAD_BYTES_IN_READ = 128 * 1024;

const OF_THIS_LANE = 'SELECT * FROM deliveries WHERE webhook_id = lane.webhook_id';

const LISTS = `
  (SELECT 'urgent' AS list, * FROM (${OF_THIS_LANE} AND urgent ORDER BY kind = 'event', id LIMIT lane.size) AS urgent)
  UNION ALL SELECT 'retries', * FROM retries UNION ALL SELECT 'line', * FROM line`;

const DELIVERIES = `(
  SELECT json_agg(json_build_array(
    list, due.uuid, id, kind, CASE WHEN kind <> 'event' THEN NULL WHEN lane.ordered THEN ordering_key
      WHEN lane.ordered_by_subject THEN coalesce(nullif(ordering_key, ''), subject) END,
    urgent, forced, started, attempts_made, failures, ${epochMs('next_attempt_at')}, ${epochMs('window_started_at')},
    batch_limit, triggers, revision, event_uuid, event_name, event_key, event_target, context, traceparent,
    ${epochMs('event_created_at')}, erased_at IS NOT NULL, bytes,
    CASE WHEN fits THEN payload END, CASE WHEN fits THEN encode(packed, 'base64') END))
  FROM (
    SELECT listed.*, event.*, bytes <= ${LARGEST_PAYLOAD_IN_READ} AND
      sum(coalesce(octet_length(packed), bytes)) OVER (ROWS UNBOUNDED PRECEDING) <= ${PAYLOAD_BYTES_IN_READ} AS fits
    FROM (${LISTS}) AS listed, LATERAL (
      SELECT key AS event_key, target AS event_target, context, traceparent, created_at AS event_created_at,
             erased_at, payload, packed, ${PAYLOAD_BYTES} AS bytes
      FROM events WHERE uuid = listed.event_uuid OFFSET 0) AS event
  ) AS due)`;

const KEEPS_ORDER = '(lane.ordered OR lane.ordered_by_subject)';

/**
 * SQL for the deliveries of `lane`, which is a row of `lanes` with its webhook's order and two more columns:
 * `size` for each list, and `read_from`.
 */
export const BACKLOG = `
  WITH retries AS MATERIALIZED (
    ${OF_THIS_LANE} AND ${AWAITS_RETRY} AND next_attempt_at <= now()
      AND NOT (${KEEPS_ORDER} AND EXISTS (${retryBefore('deliveries', 'lane')}))
    ORDER BY next_attempt_at, id LIMIT lane.size
  ), start AS MATERIALIZED (
    SELECT least(lane.read_from, min(id) FILTER (WHERE ${KEEPS_ORDER})) AS id FROM retries
  ), scan AS MATERIALIZED (
    ${OF_THIS_LANE} AND finished_at IS NULL AND id >= (SELECT id FROM start) ORDER BY id LIMIT ${LONGEST_SCAN}
  ), line AS MATERIALIZED (
    SELECT * FROM scan WHERE CASE WHEN NOT ${KEEPS_ORDER} THEN NOT (${AWAITS_RETRY})
      ELSE (NOT (${AWAITS_RETRY}) OR next_attempt_at <= now()) AND NOT EXISTS (
        ${retryBefore('scan', 'lane')} AND (next_attempt_at > now() OR id < (SELECT id FROM start))) END
    LIMIT lane.size
  )
  SELECT (SELECT id FROM start) AS read_from,
    ${DELIVERIES} AS deliveries,
    CASE WHEN (SELECT count(*) FROM line) < lane.size THEN (SELECT ARRAY[count(*), max(id)] FROM scan) END AS scanned,
    (SELECT next_attempt_at FROM (${OF_THIS_LANE} AND ${AWAITS_RETRY} AND next_attempt_at > now()
       ORDER BY next_attempt_at LIMIT 1) AS later) AS next_retry_at`;

/** SQL for what `laneRecordOf` takes, from a `lane` that has its webhook's columns, and its `backlog`. */
export const LANE_COLUMNS = `lane.webhook_id AS lane, size, revision, resets, bookmark, ${KEEPS_ORDER} AS keeps_order,
  uuid, enabled, dialect, subscription, delivery, sealed, probing, failed_at, slowdown, calls,
  ${epochMs('paused_until')} AS paused_until, ${epochMs('paused_by_hand_until')} AS paused_by_hand_until,
  ${epochMs('failing_since')} AS failing_since, backlog.read_from AS line_from, deliveries, scanned,
  ${epochMs('next_retry_at')} AS next_retry_at, ${epochMs('clock_timestamp()')} AS at`;

export const WEBHOOK_OF_LANE =
  'uuid, enabled, dialect, subscription, delivery, sealed, ordered, ordered_by_subject';
