import {
  BUILT_IN_EVENT_TYPES,
  compilePayloadCheck,
  eventKeys,
  type JsonText,
  matchEvent,
  type NewEvent,
  parentName,
  type PayloadCheck,
  triggersOf,
} from '@hooklane/core';
import { findRouting, type PlannedDelivery, type Queryable, type Subscriber } from '@hooklane/store';
import { LRUCache } from 'lru-cache';

/** What is known of the webhooks and event types, for the events that it was asked about. */
export interface Routes {
  /** Set if this came from memory: the database must then still be at that version. */
  rememberedVersion?: string;
  deliveriesFor(event: NewEvent): PlannedDelivery[];
  payloadCheckFor(event: NewEvent): PayloadCheck | undefined;
}

export type Router = (db: Queryable, events: NewEvent[], options: { fresh: boolean }) => Promise<Routes>;

interface Knowledge {
  version: string;
  subscribers: Map<string, Subscriber[]>;
  schemas: Map<string, JsonText | undefined>;
}

/** Routing keys and their subscribers, together. Past this the memory starts again. */
const MOST_REMEMBERED = 200_000;

const BUILT_IN_SCHEMAS = new Map(BUILT_IN_EVENT_TYPES.map(({ name, schema }) => [name, schema]));

/** Remembers who listens under each routing key, so that most events are stored in one round trip. */
export function createRouter(): Router {
  const checks = new LRUCache<JsonText, PayloadCheck>({ max: 500, memoMethod: compilePayloadCheck });
  let memory: Knowledge | undefined;
  let remembered = 0;

  function remember(found: Knowledge): void {
    if (memory?.version !== found.version || remembered > MOST_REMEMBERED) {
      memory = { version: found.version, subscribers: new Map(), schemas: new Map() };
      remembered = 0;
    }
    for (const [key, subscribers] of found.subscribers) {
      if (!memory.subscribers.has(key)) remembered += 1 + subscribers.length;
      memory.subscribers.set(key, subscribers);
    }
    for (const [name, schema] of found.schemas) memory.schemas.set(name, schema);
  }

  return async (db, events, { fresh }) => {
    const keysOf = new Map(events.map((event) => [event, eventKeys(event)]));
    const keys = [...new Set([...keysOf.values()].flat())];
    const names = [...new Set(events.flatMap(({ name }) => [name, parentName(name)]))];
    const covers = ({ subscribers, schemas }: Knowledge): boolean =>
      keys.every((key) => subscribers.has(key)) && names.every((name) => schemas.has(name));

    const recalled = !fresh && memory && covers(memory) ? memory : undefined;
    const known = recalled ?? (await lookUp(db, keys, names));
    if (!recalled) remember(known);

    return {
      rememberedVersion: recalled?.version,
      deliveriesFor: (event) =>
        matching(
          (keysOf.get(event) ?? []).flatMap((key) => known.subscribers.get(key) ?? []),
          event,
        ),
      payloadCheckFor({ name }) {
        const schema = known.schemas.get(name) ?? known.schemas.get(parentName(name));
        return schema && checks.memo(schema);
      },
    };
  };
}

async function lookUp(db: Queryable, keys: string[], names: string[]): Promise<Knowledge> {
  const routing = await findRouting(db, keys, names);
  const subscribers = new Map(keys.map((key): [string, Subscriber[]] => [key, []]));
  for (const subscriber of routing.subscribers) subscribers.get(subscriber.key)?.push(subscriber);
  const schemas = new Map(names.map((name) => [name, BUILT_IN_SCHEMAS.get(name)]));
  for (const { name, schema } of routing.eventTypes) schemas.set(name, schema ?? undefined);
  return { version: routing.version, subscribers, schemas };
}

/** A webhook may be filed under several of an event's keys, and still fires once. */
function matching(candidates: Subscriber[], event: NewEvent): PlannedDelivery[] {
  const deliveries = new Map<string, PlannedDelivery>();
  for (const { id, subscription } of candidates) {
    const match = matchEvent(subscription, event);
    if (!match.fires) continue;
    const triggers = triggersOf(subscription, match.matchedRules);
    deliveries.set(id, { lane: id, targeted: subscription.target !== undefined, triggers });
  }
  return [...deliveries.values()];
}
