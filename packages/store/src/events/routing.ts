import type { JsonText, Subscription } from '@hooklane/core';
import type { Queryable, Transaction } from '../database.ts';
import { epochMs, prepared } from '../statement.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';

export interface Subscriber {
  id: LaneId;
  subscription: Subscription;
}

/** Part of what publishing needs to know, as it was at one `version`. */
export interface Routing {
  version: string;
  subscribers: (Subscriber & { key: string })[];
  eventTypes: { name: string; schema: JsonText | null }[];
}

/** How many subscribers of one key a statement reads. */
export const SUBSCRIBER_PAGE = 1000;

const subscribersOf = (key: string, after: string): string => `
  SELECT key, id::text, subscription FROM (
    SELECT * FROM routes WHERE key = ${key} AND webhook_id > ${after} ORDER BY webhook_id LIMIT ${SUBSCRIBER_PAGE}
  ) AS page JOIN webhooks ON id = webhook_id ORDER BY webhook_id`;

const FIND_ROUTING = prepared(
  'find-routing',
  `SELECT version,
     (SELECT coalesce(json_agg(found), '[]')
      FROM unnest($1::text[]) AS asked, LATERAL (${subscribersOf('asked', '0')}) AS found) AS subscribers,
     (SELECT coalesce(json_agg(found), '[]') FROM (
        SELECT name, schema FROM event_types WHERE name = ANY($2)
      ) AS found) AS event_types
   FROM routing`,
);

/** Gives the first page of each key's subscribers. */
export async function findRouting(db: Queryable, keys: string[], eventNames: string[]): Promise<Routing> {
  const [routing] = await db.query<Routing>(FIND_ROUTING, [keys, eventNames]);
  return routing as Routing;
}

export function findMoreSubscribers(db: Queryable, key: string, after: LaneId): Promise<Subscriber[]> {
  return db.query<Subscriber>(subscribersOf('$1', '$2'), [key, after]);
}

/** A mere count would repeat after a restore, and a publisher would take what it remembers for current. */
export async function bumpRouting(tx: Transaction): Promise<void> {
  await tx.query(
    `UPDATE routing SET version = greatest(version + 1, ${epochMs('clock_timestamp()')} * 1000)`,
  );
}
