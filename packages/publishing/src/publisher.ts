/**
 * The one way in for events, whether they come by REST, from the queue, or from Hooklane itself: find the
 * webhooks (router.ts), decide (plan.ts), store, and wake the lanes.
 */
import { createBatcher, ValidationError } from '@hooklane/core';
import {
  type Database,
  type EventRecord,
  findKnownEvents,
  insertEvents,
  isCollision,
  isOutage,
  type LaneId,
  type Queryable,
  type Transaction,
} from '@hooklane/store';
import { plan, type Publication, type Receipt, type Submission } from './plan.ts';
import { createRouter, type Routes } from './router.ts';

export interface Publisher {
  /** Resolves once the events and their deliveries are committed. Concurrent calls share a statement. */
  publish(publication: Publication): Promise<Receipt[]>;
  /** For events that must be stored together with the caller's own changes. */
  publishWithin(tx: Transaction, events: Submission[]): Promise<Receipt[]>;
}

/** What is known of the parties that published events name. It is only asked about events that concern it. */
export interface Registry {
  concerns(event: Submission): boolean;
  consult(db: Queryable, events: Submission[]): Promise<Findings>;
}

interface Findings {
  /** The event as it is matched and stored. */
  complete(event: Submission): Submission;
  /** Runs in the transaction that stores the events, with those that were accepted. */
  record?(tx: Transaction, stored: Submission[]): Promise<unknown>;
}

/** A group holds up to about 1,000 small events, or 4 MB. */
const GROUP_BYTES = 4_000_000;
const EVENT_OVERHEAD_BYTES = 4000;

const MOST_COLLISIONS = 20;

/** A publication with more webhooks to match than this would hold up its group, and is stored by itself. */
const MOST_CANDIDATES_IN_A_GROUP = 2000;

/** Each takes a connection for as long as it is being stored. */
const LARGE_AT_ONCE = 2;

interface Stored {
  lanes: LaneId[];
  /** One that was too large for its group has none. */
  results: Map<Publication, Receipt[] | Error>;
}

interface StoreOptions {
  alone: boolean;
  mayCollide: number;
  insert?: typeof insertEvents;
}

/** `wake` is told of lanes that have new deliveries. It must not wait, and may lose them: the sweeper does not. */
export function createPublisher(
  db: Database,
  wake: (lanes: LaneId[]) => void,
  registry?: Registry,
): Publisher {
  const router = createRouter();

  async function store(
    on: Queryable,
    given: Publication[],
    { alone, mayCollide, insert = insertEvents }: StoreOptions,
  ): Promise<Stored> {
    const events = given.flatMap((publication) => publication.events);
    const route = async (fresh: boolean): Promise<Routes> => {
      const routes = await router(on, events, { fresh });
      if (alone) await routes.matchAhead();
      return routes;
    };
    const known: EventRecord[] = [];
    let routes = await route(false);
    for (let lookedUp = false; ;) {
      const publications = alone ? given : given.filter((publication) => fitsInGroup(publication, routes));
      const { toStore, results } = plan(publications, routes, known, Date.now());
      // A repeat is a duplicate even if its type's schema has changed since, and would refuse it now.
      if (!lookedUp && results.some((result) => result instanceof ValidationError)) {
        known.push(...(await findKnownEvents(on, events)));
        lookedUp = true;
        continue;
      }
      try {
        const result = await insert(on, toStore, routes.rememberedVersion);
        if (!result.stale && result.known.length === 0) {
          return {
            lanes: [...new Set(toStore.flatMap(({ deliveries }) => deliveries.map(({ lane }) => lane)))],
            results: new Map(results.map((each, index) => [publications[index] as Publication, each])),
          };
        }
        known.push(...result.known);
        if (result.stale) routes = await route(true);
      } catch (error) {
        // Another process stored one of these ids at the same moment. The next try finds it.
        if (!isCollision(error) || mayCollide-- === 0) throw error;
      }
    }
  }

  async function storeAndWake(
    given: Publication[],
    alone: boolean,
  ): Promise<(Receipt[] | Error | undefined)[]> {
    const concerned = given.flatMap(({ events }) => events.filter((event) => registry?.concerns(event)));
    const { complete, record } = (concerned.length > 0 && (await registry?.consult(db, concerned))) || {};
    const publications = complete
      ? given.map((each) => ({ ...each, events: each.events.map(complete) }))
      : given;
    const insert: typeof insertEvents | undefined =
      record &&
      ((_db, planned, version) =>
        db.transaction(async (tx) => {
          const result = await insertEvents(tx, planned, version);
          const stored = planned.map(({ event }) => event);
          if (!result.stale && result.known.length === 0) await record(tx, stored);
          return result;
        }));
    const { lanes, results } = await store(db, publications, { alone, mayCollide: MOST_COLLISIONS, insert });
    wake(lanes);
    return publications.map((publication) => results.get(publication));
  }

  const storeGrouped = createBatcher<Publication, Receipt[] | Error | undefined>({
    capacity: GROUP_BYTES,
    weigh: ({ events }) =>
      events.reduce((bytes, { payload }) => bytes + payload.length + EVENT_OVERHEAD_BYTES, 0),
    isOutage,
    flush: (publications) => storeAndWake(publications, false),
  });
  const storeAlone = inTurns(
    LARGE_AT_ONCE,
    async (publication: Publication) => (await storeAndWake([publication], true))[0],
  );

  return {
    publish: async (publication) =>
      receiptsOf((await storeGrouped(publication)) ?? (await storeAlone(publication))),

    async publishWithin(tx, events) {
      const { lanes, results } = await store(tx, [{ events }], { alone: true, mayCollide: 0 });
      tx.afterCommit(() => wake(lanes));
      return [...results.values()].flatMap(receiptsOf);
    },
  };
}

function fitsInGroup({ events }: Publication, routes: Routes): boolean {
  return (
    events.reduce((count, event) => count + routes.candidatesFor(event), 0) <= MOST_CANDIDATES_IN_A_GROUP
  );
}

/** Lets at most `limit` calls of `work` run at once, in order of arrival. */
function inTurns<Item, Result>(
  limit: number,
  work: (item: Item) => Promise<Result>,
): (item: Item) => Promise<Result> {
  const waiting: (() => void)[] = [];
  let running = 0;
  return async (item) => {
    if (running++ >= limit) await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      return await work(item);
    } finally {
      running--;
      waiting.shift()?.();
    }
  };
}

function receiptsOf(result: Receipt[] | Error | undefined): Receipt[] {
  if (Array.isArray(result)) return result;
  throw result;
}
