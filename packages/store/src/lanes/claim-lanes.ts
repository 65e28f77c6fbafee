/**
 * One statement takes the leases of many lanes and reads what is due on each.
 *
 * A statement reads the database as it was when it began, but locks each row as it is now. If a lane changed
 * in between, the deliveries that were read may have been sent already. So the two versions are compared,
 * and a lane that differs is reported as `raced`, to be claimed again.
 */
import type { CallLog, DeliveryKind, Health, JsonText, StoredEvent, Webhook } from '@hooklane/core';
import type { Queryable } from '../database.ts';
import { eventOf, type EventRow } from '../events/event-row.ts';
import { epochMs, milliseconds, prepared } from '../statement.ts';
import type { LaneId, WebhookRow } from '../webhooks/webhook-row.ts';

/** The right to send on a lane. Writes that carry an older `number` are refused. */
export interface Lease {
  lane: LaneId;
  number: string;
}

/** What others have done to a lane: see the `lanes` table. */
export interface LaneVersion {
  revision: string;
  wakes: string;
}

/** Times are epoch milliseconds on the database's clock. */
export interface DueDelivery {
  uuid: string;
  id: string;
  kind: DeliveryKind;
  triggers?: string[];
  traceparent?: string;
  urgent: boolean;
  forced: boolean;
  revision: number;
  attemptsMade: number;
  failures: number;
  dueAt: number;
  windowStartedAt: number;
  payloadBytes: number;
  /** A large payload is left out, for `loadPayload`. */
  event: Omit<StoredEvent, 'payload'> & { payload?: JsonText };
}

export interface TakenLane extends LaneVersion {
  state: 'taken';
  lease: Lease;
  /** Undefined once it is deleted. */
  webhook?: WebhookRow<Webhook>;
  health: Health;
  calls: CallLog;
  deliveries: DueDelivery[];
  now: number;
  /** When something that is not due yet will be. */
  nextDueAt?: number;
}

/** A `busy` lane has another holder, who is told of this wake-up. An `idle` one has nothing due and is left free. */
export type Claim = TakenLane | { state: 'idle'; dueInMs?: number } | { state: 'busy' | 'raced' };

const LARGEST_INLINE_PAYLOAD = 32 * 1024;

const OF_THIS_LANE = 'SELECT * FROM deliveries WHERE webhook_id = lane.webhook_id';

/** Untried deliveries go first after a pause, so that payloads which are always refused cannot renew it. */
const WAITED_OUT_THE_PAUSE = `status = 'not_run' AND created_at <= gate.untried_until`;

/**
 * What is due, most pressing first. A later part is only read if the earlier ones leave room. A disabled
 * webhook's backlog is due at once, to be failed.
 */
const DUE = `
  (${OF_THIS_LANE} AND urgent AND (kind <> 'event' OR NOT gate.throttled) ORDER BY id)
  UNION ALL
  (${OF_THIS_LANE} AND gate.open AND NOT ordered AND NOT urgent AND gate.untried_until IS NOT NULL
     AND ${WAITED_OUT_THE_PAUSE} ORDER BY created_at, id LIMIT size)
  UNION ALL
  (${OF_THIS_LANE} AND gate.open AND NOT ordered AND NOT urgent AND next_attempt_at <= now()
     AND (${WAITED_OUT_THE_PAUSE}) IS NOT TRUE ORDER BY next_attempt_at, id LIMIT size)
  UNION ALL
  (${OF_THIS_LANE} AND gate.open AND ordered AND NOT urgent AND finished_at IS NULL
     AND (SELECT next_attempt_at FROM (${OF_THIS_LANE} AND finished_at IS NULL ORDER BY id LIMIT 1) AS head) <= now()
   ORDER BY id LIMIT size)
  UNION ALL
  (${OF_THIS_LANE} AND NOT enabled AND NOT urgent AND finished_at IS NULL LIMIT 1)
  LIMIT size`;

const DELIVERY_JSON = `(
  SELECT row_to_json(item) FROM (
    SELECT due.uuid, due.id::text, kind, triggers, urgent, forced, due.revision, failures,
           attempts_made AS "attemptsMade", ${epochMs('next_attempt_at')} AS "dueAt",
           ${epochMs('window_started_at')} AS "windowStartedAt", ${epochMs('events.created_at')} AS "createdAt",
           key, events.target, name, context, traceparent, octet_length(payload) AS "payloadBytes",
           CASE WHEN octet_length(payload) <= ${LARGEST_INLINE_PAYLOAD} THEN payload END AS payload
    FROM events WHERE events.uuid = event_uuid
  ) AS item)`;

const CLAIM_LANES = prepared(
  'claim-lanes',
  `WITH locked AS MATERIALIZED (
     SELECT webhook_id, lease_number, revision, wakes, size, lease_until > now() AND lease_owner <> $2 AS busy
     FROM json_to_recordset($1) AS asked(lane bigint, size integer) JOIN lanes ON webhook_id = lane
     ORDER BY webhook_id FOR NO KEY UPDATE OF lanes
   ), found AS MATERIALIZED (
     SELECT lane.*, access, webhooks.uuid, enabled, dialect, subscription, delivery, sealed,
       CASE WHEN access = 'free' THEN (SELECT json_agg(${DELIVERY_JSON}) FROM (${DUE}) AS due) END AS deliveries,
       CASE WHEN NOT gate.open THEN greatest(paused_until, throttled_until) ELSE (
         SELECT next_attempt_at FROM (${OF_THIS_LANE} AND next_attempt_at > now() ORDER BY next_attempt_at LIMIT 1) AS later
       ) END AS next_due_at
     FROM locked JOIN lanes AS lane USING (webhook_id) JOIN webhooks ON webhooks.id = webhook_id,
     LATERAL (SELECT
       CASE WHEN busy THEN 'busy'
            WHEN (locked.lease_number, locked.revision, locked.wakes) <> (lane.lease_number, lane.revision, lane.wakes)
            THEN 'raced' ELSE 'free' END AS access,
       coalesce(greatest(paused_until, throttled_until) <= now(), true) AS open,
       coalesce(throttled_until > now(), false) AS throttled,
       CASE WHEN probing THEN 'infinity' ELSE paused_until END AS untried_until
     ) AS gate
   ), told AS (
     UPDATE lanes SET wakes = lanes.wakes + 1 FROM found WHERE lanes.webhook_id = found.webhook_id AND access = 'busy'
   ), leased AS (
     UPDATE lanes SET lease_number = lanes.lease_number + 1,
       lease_owner = CASE WHEN deliveries IS NOT NULL THEN $2 END,
       lease_until = CASE WHEN deliveries IS NOT NULL THEN now() + ${milliseconds('$3')} END
     FROM found WHERE lanes.webhook_id = found.webhook_id AND access = 'free'
       AND (deliveries IS NOT NULL OR found.lease_owner IS NOT NULL)
   )
   SELECT webhook_id AS lane, access, lease_number + 1 AS number, revision, wakes, deliveries,
          uuid, enabled, dialect, subscription, delivery, sealed, probing, failed_at, calls,
          ${epochMs('paused_until')} AS paused_until, ${epochMs('next_due_at')} AS next_due_at,
          ${epochMs('clock_timestamp()')} AS now
   FROM found`,
);

type DeliveryJson = Omit<DueDelivery, 'event' | 'triggers' | 'traceparent'> &
  Pick<EventRow, 'key' | 'target' | 'name' | 'context'> & {
    triggers: string[] | null;
    traceparent: string | null;
    payload: JsonText | null;
    createdAt: number;
  };

type Row = Lease &
  Health &
  Pick<TakenLane, 'revision' | 'wakes' | 'calls' | 'now' | 'nextDueAt'> &
  Omit<WebhookRow<Webhook>, 'sealed'> & {
    access: 'free' | 'busy' | 'raced';
    deliveries?: DeliveryJson[];
    sealed?: Buffer;
  };

/** An `owner` may claim a lane that it holds already, to read on. It must ask for each lane only once at a time. */
export async function claimLanes(
  db: Queryable,
  { owner, leaseMs }: { owner: string; leaseMs: number },
  asked: { lane: LaneId; size: number }[],
): Promise<Claim[]> {
  const rows = await db.query<Row>(CLAIM_LANES, [JSON.stringify(asked), owner, leaseMs]);
  const claims = new Map(rows.map((row) => [row.lane, claimOf(row)]));
  return asked.map(({ lane }) => claims.get(lane) ?? { state: 'idle' });
}

function claimOf(row: Row): Claim {
  const { uuid, enabled, dialect, subscription, delivery, sealed, now, nextDueAt } = row;
  if (row.access !== 'free') return { state: row.access };
  if (!row.deliveries) return { state: 'idle', dueInMs: nextDueAt && nextDueAt - now };
  return {
    state: 'taken',
    lease: { lane: row.lane, number: row.number },
    revision: row.revision,
    wakes: row.wakes,
    webhook: sealed && { uuid, enabled, dialect, subscription, delivery, sealed },
    health: { failedAt: row.failedAt, pausedUntil: row.pausedUntil, probing: row.probing },
    calls: row.calls,
    deliveries: row.deliveries.map(deliveryOf),
    now,
    nextDueAt,
  };
}

function deliveryOf(json: DeliveryJson): DueDelivery {
  const { key, target, name, context, payload, createdAt, triggers, traceparent, ...delivery } = json;
  return {
    event: eventOf({
      key,
      target,
      name,
      context,
      payload: payload ?? undefined,
      createdAt: new Date(Math.round(createdAt)),
    }),
    triggers: triggers ?? undefined,
    traceparent: traceparent ?? undefined,
    ...delivery,
  };
}
