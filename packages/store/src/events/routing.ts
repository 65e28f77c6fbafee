import type { JsonText, Subscription } from '@hooklane/core';
import type { Queryable, Transaction } from '../database.ts';
import { prepared } from '../statement.ts';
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

const FIND_ROUTING = prepared(
  'find-routing',
  `SELECT version,
     (SELECT coalesce(json_agg(found), '[]') FROM (
        SELECT key, id::text, subscription FROM routes JOIN webhooks ON id = webhook_id WHERE key = ANY($1)
      ) AS found) AS subscribers,
     (SELECT coalesce(json_agg(found), '[]') FROM (
        SELECT name, schema FROM event_types WHERE name = ANY($2)
      ) AS found) AS event_types
   FROM routing`,
);

export async function findRouting(db: Queryable, keys: string[], eventNames: string[]): Promise<Routing> {
  const [routing] = await db.query<Routing>(FIND_ROUTING, [keys, eventNames]);
  return routing as Routing;
}

export async function bumpRouting(tx: Transaction): Promise<void> {
  await tx.query('UPDATE routing SET version = version + 1');
}
