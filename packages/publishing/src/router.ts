import { setImmediate as letOthersRun } from 'node:timers/promises';
import {
  BUILT_IN_EVENT_TYPES,
  compilePayloadCheck,
  eventKeys,
  type JsonText,
  LIMITS,
  matchEvent,
  type NewEvent,
  parentName,
  type PayloadCheck,
  triggersOf,
} from '@hooklane/core';
import {
  findMoreSubscribers,
  findRouting,
  type PlannedDelivery,
  type Queryable,
  type Subscriber,
  SUBSCRIBER_PAGE,
} from '@hooklane/store';
import { LRUCache } from 'lru-cache';

/** What is known of the webhooks and event types, for the events that it was asked about. */
export interface Routes {
  /** Set if this came from memory: the database must then still be at that version. */
  rememberedVersion?: string;
  /** How many webhooks the event must be matched against. Infinity if they have not all been read. */
  candidatesFor(event: NewEvent): number;
  /** Reads and matches all of them, a page at a time, so that the process does other work meanwhile. */
  matchAhead(): Promise<void>;
  deliveriesFor(event: NewEvent): PlannedDelivery[];
  payloadCheckFor(event: NewEvent): PayloadCheck | undefined;
}

export type Router = (db: Queryable, events: NewEvent[], options: { fresh: boolean }) => Promise<Routes>;

interface Knowledge {
  version: string;
  subscribers: Map<string, { list: Subscriber[]; whole: boolean }>;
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
      if (!memory.subscribers.has(key)) remembered += 1 + subscribers.list.length;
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

    const filedUnder = (event: NewEvent): Subscriber[] =>
      (keysOf.get(event) ?? []).flatMap((key) => known.subscribers.get(key)?.list ?? []);
    const matched = new Map<NewEvent, PlannedDelivery[]>();

    return {
      rememberedVersion: recalled?.version,
      candidatesFor: (event) =>
        (keysOf.get(event) ?? []).reduce((count, key) => {
          const { list = [], whole } = known.subscribers.get(key) ?? {};
          return whole ? count + list.length : Infinity;
        }, 0),
      async matchAhead() {
        for (const key of keys) remembered += await readRest(db, key, known);
        let [sincePause, total] = [0, 0];
        for (const event of events) {
          const [candidates, found] = [filedUnder(event), new Map<string, PlannedDelivery>()];
          for (let from = 0; from < candidates.length; from += SUBSCRIBER_PAGE) {
            const page = candidates.slice(from, from + SUBSCRIBER_PAGE);
            addMatching(found, page, event);
            if ((sincePause += page.length) >= SUBSCRIBER_PAGE) sincePause = await letOthersRun(0);
          }
          matched.set(event, [...found.values()]);
          // The plan refuses a batch at this point.
          if ((total += found.size) > LIMITS.batchDeliveries) return;
        }
      },
      deliveriesFor: (event) =>
        matched.get(event) ?? [...addMatching(new Map(), filedUnder(event), event).values()],
      payloadCheckFor({ name }) {
        const schema = known.schemas.get(name) ?? known.schemas.get(parentName(name));
        return schema && checks.memo(schema);
      },
    };
  };
}

async function lookUp(db: Queryable, keys: string[], names: string[]): Promise<Knowledge> {
  const routing = await findRouting(db, keys, names);
  const subscribers: Knowledge['subscribers'] = new Map(keys.map((key) => [key, { list: [], whole: true }]));
  for (const subscriber of routing.subscribers) {
    const filed = subscribers.get(subscriber.key);
    if (filed) filed.whole = filed.list.push(subscriber) < SUBSCRIBER_PAGE;
  }
  const schemas = new Map(names.map((name) => [name, BUILT_IN_SCHEMAS.get(name)]));
  for (const { name, schema } of routing.eventTypes) schemas.set(name, schema ?? undefined);
  return { version: routing.version, subscribers, schemas };
}

/** Completes what is known of a key, and gives the number of subscribers that it has added. */
async function readRest(db: Queryable, key: string, { subscribers }: Knowledge): Promise<number> {
  const filed = subscribers.get(key);
  if (!filed || filed.whole) return 0;
  const list = [...filed.list];
  for (let page = list; page.length >= SUBSCRIBER_PAGE; list.push(...page)) {
    page = await findMoreSubscribers(db, key, (list.at(-1) as Subscriber).id);
  }
  const added = list.length - filed.list.length;
  Object.assign(filed, { list, whole: true });
  return added;
}

/** A webhook may be filed under several of an event's keys, and still fires once. */
function addMatching(
  deliveries: Map<string, PlannedDelivery>,
  candidates: Subscriber[],
  event: NewEvent,
): Map<string, PlannedDelivery> {
  for (const { id, subscription } of candidates) {
    const match = matchEvent(subscription, event);
    if (!match.fires) continue;
    const triggers = triggersOf(subscription, match.matchedRules);
    deliveries.set(id, { lane: id, targeted: subscription.target !== undefined, triggers });
  }
  return deliveries;
}
