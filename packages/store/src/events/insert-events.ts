import { contextOf, type DeliveryKind, type NewEvent } from '@hooklane/core';
import { binaryArray } from '../binary-array.ts';
import type { Queryable } from '../database.ts';
import { prepared } from '../statement.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';
import { EVENT_COLUMNS, eventOf, type EventRecord, type EventRow, type Origin } from './event-row.ts';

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

// A delivery's uuid takes its time from its event's, so that new rows stay together in the index.
const INSERT_EVENTS = prepared(
  'insert-events',
  `WITH planned AS MATERIALIZED (
     SELECT * FROM ROWS FROM (
       json_to_recordset($1) AS (uuid uuid, key text, target text, name text, context text, source text,
                                 traceparent text, kind text, count integer, deliveries json),
       unnest($3::text[])
     ) AS planned(uuid, key, target, name, context, source, traceparent, kind, count, deliveries, payload)
   ), known AS MATERIALIZED (
     SELECT stored.* FROM planned,
       LATERAL (SELECT ${EVENT_COLUMNS} FROM events WHERE key = planned.key AND target = planned.target) AS stored
     WHERE planned.key IS NOT NULL
   ), verdict AS MATERIALIZED (
     SELECT coalesce(version <> $2, false) AS stale, EXISTS (SELECT FROM known) AS repeated FROM routing
   ), new_events AS (
     INSERT INTO events (uuid, key, target, name, payload, context, source, traceparent, test, delivery_count)
     SELECT uuid, coalesce(key, uuid::text), target, name, payload, context, source, traceparent, kind <> 'event', count
     FROM planned WHERE (SELECT NOT stale AND NOT repeated FROM verdict)
   ), new_deliveries AS (
     INSERT INTO deliveries (uuid, webhook_id, event_uuid, event_name, target, targeted, triggers, kind, urgent)
     SELECT (left(uuid::text, 15) || right(gen_random_uuid()::text, 21))::uuid,
            lane, uuid, name, nullif(target, ''), targeted, triggers, kind, kind <> 'event'
     FROM planned, json_to_recordset(deliveries) AS delivery(lane bigint, targeted boolean, triggers json)
     WHERE (SELECT NOT stale AND NOT repeated FROM verdict)
   )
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
  const json = JSON.stringify(
    planned.map(({ uuid, event, kind = 'event', deliveries }) => {
      const { id: key, target = '', name, source, traceparent } = event;
      const text = JSON.stringify(contextOf(event));
      const context = text === '{}' ? undefined : text;
      return {
        uuid,
        key,
        target,
        name,
        context,
        source,
        traceparent,
        kind,
        count: deliveries.length,
        deliveries,
      };
    }),
  );
  const payloads = binaryArray(
    'text',
    planned.map(({ event }) => event.payload),
  );
  // A large plan gets a second more for each 200 kB.
  const rows = await db.query<EventRow & { stale: boolean }>(
    INSERT_EVENTS,
    [json, routingVersion, payloads],
    {
      extraMs: (json.length + payloads.length) / 200,
    },
  );
  return {
    stale: rows.some(({ stale }) => stale),
    known: rows.filter(({ uuid }) => uuid).map(({ stale, ...row }) => eventOf(row)),
  };
}
