import { contextOf, type DeliveryKind, impliedOrderingKey, type NewEvent } from '@hooklane/core';
import { binaryArray } from '../binary-array.ts';
import type { Queryable } from '../database.ts';
import { enqueue } from '../lanes/queue.ts';
import { prepared } from '../statement.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';
import { EVENT_COLUMNS, eventOf, type EventRecord, type EventRow, type Origin } from './event-row.ts';
import { packPayload } from './payload.ts';

export interface PlannedDelivery {
  lane: LaneId;
  /** Whether the webhook is limited to the event's target. */
  targeted: boolean;
  triggers?: string[];
}

export interface PlannedEvent {
  uuid: string;
  event: NewEvent & Origin;
  /** Default: `event`. */
  kind?: DeliveryKind;
  deliveries: PlannedDelivery[];
}

/** Nothing was stored unless the routing was current and no event was known. */
export interface InsertResult {
  stale: boolean;
  /** The stored events that have the id and target of a planned one. */
  known: EventRecord[];
}

/** SQL for a delivery's uuid. It starts as its event's does, so that new rows stay together in the index. */
export const deliveryUuid = (eventUuid: string): string =>
  `(left(${eventUuid}::text, 19) || right(gen_random_uuid()::text, 17))::uuid`;

const INSERT_EVENTS = prepared(
  'insert-events',
  `WITH planned AS MATERIALIZED (
     SELECT * FROM ROWS FROM (
       json_to_recordset($1) AS (
         uuid uuid, key text, target text, name text, context text, source text, traceparent text, kind text,
         "orderingKey" text, subject text, bytes integer, count integer, deliveries json),
       unnest($3::text[]), unnest($4::bytea[])
     ) AS planned(uuid, key, target, name, context, source, traceparent, kind, ordering_key, subject, bytes, count,
                  deliveries, payload, packed)
   ), known AS MATERIALIZED (
     SELECT stored.* FROM planned,
       LATERAL (SELECT ${EVENT_COLUMNS} FROM events WHERE key = planned.key AND target = planned.target) AS stored
     WHERE planned.key IS NOT NULL
   ), verdict AS MATERIALIZED (
     SELECT coalesce(version <> $2, false) AS stale, EXISTS (SELECT FROM known) AS repeated FROM routing
   ), new_events AS (
     INSERT INTO events (uuid, key, target, name, payload, packed, payload_bytes, context, source, traceparent, test,
                         delivery_count)
     SELECT uuid, coalesce(key, uuid::text), target, name, nullif(payload, ''), nullif(packed, ''), bytes, context,
            source, traceparent, kind <> 'event', count
     FROM planned WHERE (SELECT NOT stale AND NOT repeated FROM verdict)
   ), new_deliveries AS (
     INSERT INTO deliveries (uuid, webhook_id, event_uuid, event_name, target, targeted, triggers, kind, next_attempt_at,
                             ordering_key, subject)
     SELECT ${deliveryUuid('uuid')}, lane, uuid, name, nullif(target, ''), targeted, triggers, kind, NULL,
            coalesce(ordering_key, ''), subject
     FROM planned, json_to_recordset(deliveries) AS delivery(lane bigint, targeted boolean, triggers json)
     WHERE (SELECT NOT stale AND NOT repeated FROM verdict)
     RETURNING webhook_id, id, uuid, kind, ordering_key, subject
   ), queued AS (${enqueue('new_deliveries')})
   SELECT stale, known.* FROM verdict LEFT JOIN known ON true`,
);

/**
 * Stores events and their deliveries in one statement, in the order given. `routingVersion` is the version
 * that the plan was made from; without it the plan is trusted.
 */
export async function insertEvents(
  db: Queryable,
  planned: PlannedEvent[],
  routingVersion?: string,
): Promise<InsertResult> {
  const stored = planned.map(({ event }) => packPayload(event.payload));
  const json = JSON.stringify(
    planned.map(({ uuid, event, kind = 'event', deliveries }, index) => {
      const { id: key, target = '', name, source, traceparent, orderingKey } = event;
      const text = JSON.stringify(contextOf(event));
      return {
        uuid,
        key,
        target,
        name,
        context: text === '{}' ? undefined : text,
        source,
        traceparent,
        kind,
        orderingKey,
        subject: impliedOrderingKey(event),
        bytes: stored[index]?.bytes,
        count: deliveries.length,
        deliveries,
      };
    }),
  );
  const plain = binaryArray(
    'text',
    stored.map(({ payload }) => payload ?? ''),
  );
  const packed = binaryArray(
    'bytea',
    stored.map(({ packed }) => packed ?? ''),
  );
  // A large plan gets a second more for each 200 kB.
  const rows = await db.query<EventRow & { stale: boolean }>(
    INSERT_EVENTS,
    [json, routingVersion, plain, packed],
    {
      extraMs: (json.length + plain.length + packed.length) / 200,
    },
  );
  return {
    stale: rows.some(({ stale }) => stale),
    known: rows.filter(({ uuid }) => uuid).map(({ stale, ...row }) => eventOf(row)),
  };
}
