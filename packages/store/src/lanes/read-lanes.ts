// How a worker takes a lane's lease, and reads the lane and a page of its queue.
import type { Delivery, JsonText, Page, Pending, StoredEvent, StoredLane, Webhook } from '@hooklane/core';
import type { Queryable } from '../database.ts';
import { envelopeOf } from '../events/event-row.ts';
import { PAYLOAD_BYTES, unpackPayload } from '../events/payload.ts';
import { epochMs, milliseconds, prepared } from '../statement.ts';
import { DEFINITION_BYTES, type LaneId, type WebhookRow } from '../webhooks/webhook-row.ts';
import { LISTS, previousOf } from './queue.ts';
import { LOCK_IF_FREE, REVISION } from './revise-lanes.ts';

/** The parts of a delivery that can be large. `packed` is in base64. */
export interface Content {
  payload?: JsonText | null;
  packed?: string | null;
  context?: string | null;
  triggers?: string[] | null;
}

/** `bytes` is the size of its payload. */
export interface DueDelivery extends Pending {
  uuid: string;
  /** Rises with each manual retry. */
  revision: number;
  traceparent?: string;
  event: Pick<StoredEvent, 'name'> & { uuid: string; key: string; target: string; createdAt: number };
  contentBytes: number;
  /** Left out where the page would grow too large, for `loadContent`. */
  content?: Content;
}

export interface LaneRecord extends StoredLane, Page<DueDelivery> {
  lane: LaneId;
  revision: string;
  /** Rises when the receiver's past answers are to be forgotten. */
  resets: string;
  /** Undefined once it is deleted. */
  webhook?: WebhookRow<Webhook>;
  definitionBytes: number;
}

/** The most content that comes with a page. */
export const PAGE_CONTENT_BYTES = 128 * 1024;

const CONTENT = `payload, encode(packed, 'base64') AS packed, context, triggers`;

const DELIVERY = `json_build_array(
  queued.id, queued.uuid, kind, stored.revision, traceparent,
  CASE WHEN kind <> 'event' THEN NULL WHEN ordered THEN queued.key
       WHEN ordered_by_subject THEN coalesce(nullif(queued.key, ''), queued.subject) END,
  ${previousOf('queued')},
  list < ${LISTS.untried}, forced, queued.started, erased_at IS NOT NULL, attempts_made, failures, batch_limit,
  ${epochMs('queued.due_at')}, ${epochMs('stored.window_started_at')},
  event_uuid, event.key, name, event.target, ${epochMs('event.created_at')}, payload_bytes, content_bytes,
  CASE WHEN sum(content_bytes) OVER (ROWS UNBOUNDED PRECEDING) <= ${PAGE_CONTENT_BYTES} THEN (
    SELECT to_json(content) FROM (SELECT ${CONTENT}) AS content) END)`;

// prettier-ignore
function dueDeliveryOf([
  id, uuid, kind, revision, traceparent, key, previous, urgent, forced, started, erased, attemptsMade, failures,
  batchLimit, dueAt, windowStartedAt, eventUuid, eventKey, name, target, createdAt, bytes, contentBytes, content,
]: unknown[]): DueDelivery {
  return {
    id, uuid, kind, revision, urgent, forced, started, erased, attemptsMade, failures, dueAt, windowStartedAt,
    key: key ?? undefined, previous: previous ?? undefined, batchLimit: batchLimit ?? undefined,
    traceparent: traceparent ?? undefined, event: { uuid: eventUuid, key: eventKey, name, target, createdAt },
    bytes, contentBytes, content: content ?? undefined,
  } as DueDelivery;
}

/** SQL that reads each row of `lanes`, which has the columns of that table, a `size`, and deliveries `inFlight`. */
const readEach = (lanes: string, inFlight: string): string => `
  SELECT webhook_id AS lane, size AS asked, current_revision AS revision, resets, calls, page.*, ${epochMs('clock_timestamp()')} AS at,
    json_strip_nulls(json_build_object('failedAt', failed_at, 'probing', probing, 'slowdown', slowdown,
      'pausedUntil', ${epochMs('paused_until')}, 'failingSince', ${epochMs('failing_since')})) AS health,
    ${epochMs('paused_by_hand_until')} AS paused_by_hand_until, ${epochMs('last_success_at')} AS last_success_at,
    webhooks.uuid, enabled, dialect, subscription, delivery, sealed, ${DEFINITION_BYTES} AS definition_bytes
  FROM ${lanes} AS asked, LATERAL (SELECT * FROM webhooks WHERE id = webhook_id OFFSET 0) AS webhooks, LATERAL (
    WITH heads AS MATERIALIZED (
      SELECT head.* FROM generate_series(${LISTS.tests}, ${LISTS.retries}) AS wanted, LATERAL (
        SELECT * FROM pending WHERE lane = webhook_id AND list = wanted AND NOT parked AND uuid NOT IN (${inFlight})
        ORDER BY due_at, id LIMIT size) AS head)
    SELECT json_agg(found) FILTER (WHERE NOT is_oldest) AS due, json_agg(found) FILTER (WHERE is_oldest) -> 0 AS oldest,
      (SELECT ${epochMs('min(due_at)')} FROM heads WHERE due_at > now()) AS next_due_at
    FROM (
      SELECT is_oldest, ${DELIVERY} AS found FROM (
        SELECT false AS is_oldest, * FROM heads WHERE due_at <= now() UNION ALL (
          SELECT true, * FROM pending WHERE lane = webhook_id AND window_started_at IS NOT NULL
            AND uuid NOT IN (${inFlight}) ORDER BY window_started_at LIMIT 1)) AS queued,
        LATERAL (SELECT * FROM deliveries WHERE uuid = queued.uuid OFFSET 0) AS stored,
        LATERAL (
          SELECT key, name, target, traceparent, created_at, erased_at, payload, packed, context, ${PAYLOAD_BYTES} AS payload_bytes,
            ${PAYLOAD_BYTES} + coalesce(octet_length(context), 0) + coalesce(octet_length(triggers::text), 0) AS content_bytes
          FROM events WHERE uuid = event_uuid OFFSET 0) AS event) AS listed) AS page`;

type LaneRow = Omit<LaneRecord, 'due' | 'oldest'> &
  WebhookRow<Webhook> & { due?: unknown[][]; oldest?: unknown[] };

function recordOf(row: LaneRow): LaneRecord {
  const { uuid, enabled, dialect, subscription, delivery, sealed, due = [], oldest } = row;
  const webhook = sealed && { uuid, enabled, dialect, subscription, delivery, sealed };
  return Object.assign(row, {
    webhook,
    due: due.map(dueDeliveryOf),
    oldest: oldest && dueDeliveryOf(oldest),
  });
}

const CLAIM_LANES = prepared(
  'claim-lanes',
  `WITH found AS MATERIALIZED (
     SELECT seen.*, size, CASE WHEN NOT ${LOCK_IF_FREE} THEN 'locked'
       WHEN lease_until > now() AND lease_owner <> $2 THEN 'held' ELSE 'taken' END AS state
     FROM json_to_recordset($1) AS asked(lane bigint, size integer),
       LATERAL (SELECT *, xmin, ${REVISION} AS current_revision FROM lanes WHERE webhook_id = lane OFFSET 0) AS seen
   ), written AS (
     UPDATE lanes SET was_woken = state = 'held', lease_number = lanes.lease_number + (state = 'taken')::integer,
       lease_owner = CASE state WHEN 'taken' THEN $2 ELSE lanes.lease_owner END,
       lease_until = CASE state WHEN 'taken' THEN now() + ${milliseconds('$3')} ELSE lanes.lease_until END
     FROM found WHERE lanes.webhook_id = found.webhook_id AND (state = 'taken' OR state = 'held' AND NOT found.was_woken)
   )
   SELECT state, lease_number + 1 AS fence, webhook_id AS claimed, taken.*
   FROM found LEFT JOIN LATERAL (${readEach(`(SELECT found.* WHERE state = 'taken')`, 'SELECT NULL::uuid WHERE false')}) AS taken ON true`,
);

/**
 * A `held` lane has another holder, who learns of this wake-up from the lane's row. A `locked` one has been passed
 * over. Writes must carry the `fence`, which rises with each new holder.
 */
export type Claim =
  { state: 'taken'; fence: string; record: LaneRecord } | { state: 'held' | 'locked' | 'gone' };

export interface PageQuery {
  lane: LaneId;
  /** How many deliveries to read of each list. */
  size: number;
  /** The uuids of those that are in flight. */
  except?: string[];
  fence?: string;
}

/** An `owner` must ask for each lane only once at a time. */
export async function claimLanes(
  db: Queryable,
  owner: string,
  leaseMs: number,
  asked: PageQuery[],
): Promise<Claim[]> {
  const values = [JSON.stringify(asked), owner, leaseMs];
  const rows = await db.query<LaneRow & { state: Claim['state']; fence: string; claimed: LaneId }>(
    CLAIM_LANES,
    values,
  );
  const byLane = new Map(rows.map((row) => [row.claimed, row]));
  return asked.map(({ lane }) => {
    const row = byLane.get(lane);
    return row?.state === 'taken'
      ? { state: 'taken', fence: row.fence, record: recordOf(row) }
      : { state: row?.state ?? 'gone' };
  });
}

const READ_LANES = prepared(
  'read-lanes',
  readEach(
    `(SELECT seen.*, size FROM json_to_recordset($1) AS asked(lane bigint, size integer, fence bigint),
        LATERAL (SELECT *, ${REVISION} AS current_revision FROM lanes WHERE webhook_id = lane OFFSET 0) AS seen
      WHERE fence IS NULL OR (lease_number, lease_owner) = (fence, $3))`,
    'SELECT json_array_elements_text($2)::uuid',
  ),
);

/** How a holder reads on. It writes and locks nothing. A lane that is no longer held under its `fence` gives undefined. */
export async function readLanes(
  db: Queryable,
  owner: string,
  asked: PageQuery[],
): Promise<(LaneRecord | undefined)[]> {
  const values = [
    JSON.stringify(asked, ['lane', 'size', 'fence']),
    JSON.stringify(asked.flatMap(({ except = [] }) => except)),
    owner,
  ];
  const records = new Map(
    (await db.query<LaneRow>(READ_LANES, values)).map((row) => [row.lane, recordOf(row)]),
  );
  return asked.map(({ lane }) => records.get(lane));
}

const LOAD_CONTENT = prepared(
  'load-content',
  `SELECT wanted AS uuid, ${CONTENT} FROM json_array_elements_text($1) AS wanted,
     LATERAL (SELECT event_uuid, triggers FROM deliveries WHERE uuid = wanted::uuid OFFSET 0) AS stored,
     LATERAL (SELECT payload, packed, context FROM events WHERE uuid = event_uuid AND erased_at IS NULL OFFSET 0) AS event`,
);

/** What a page has left out. A delivery whose payload has been erased since gives undefined. */
export async function loadContent(db: Queryable, due: DueDelivery[]): Promise<(Content | undefined)[]> {
  const rows = await db.query<Content & { uuid: string }>(LOAD_CONTENT, [
    JSON.stringify(due.map(({ uuid }) => uuid)),
  ]);
  const loaded = new Map(rows.map((row) => [row.uuid, row]));
  return due.map(({ uuid }) => loaded.get(uuid));
}

/** Without a payload in `content`, its payload is empty text. */
export function deliveryOf(
  due: DueDelivery,
  { payload: plain, packed, context, triggers }: Content,
): Delivery {
  const { name, key, target, createdAt } = due.event;
  const payload =
    unpackPayload({ payload: plain, packed: packed ? Buffer.from(packed, 'base64') : null }) ??
    ('' as JsonText);
  const event = envelopeOf({
    key,
    target,
    name,
    context,
    payload,
    createdAt: new Date(Math.round(createdAt)),
  });
  const { uuid, id, kind, traceparent } = due;
  return {
    uuid,
    id: String(id),
    test: kind !== 'event',
    event,
    triggers: triggers ?? undefined,
    traceparent,
  };
}
