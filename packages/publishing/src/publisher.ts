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
import { plan, type Plan, type Publication, type Receipt, type Submission } from './plan.ts';
import { createRouter } from './router.ts';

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

/** `wake` is told of lanes that have new deliveries. It must not wait, and may lose them: the sweeper does not. */
export function createPublisher(
  db: Database,
  wake: (lanes: LaneId[]) => void,
  registry?: Registry,
): Publisher {
  const router = createRouter();

  async function store(
    on: Queryable,
    publications: Publication[],
    mayCollide: number,
    insert = insertEvents,
  ): Promise<Plan> {
    const events = publications.flatMap((publication) => publication.events);
    const known: EventRecord[] = [];
    let routes = await router(on, events, { fresh: false });
    for (let lookedUp = false; ;) {
      const planned = plan(publications, routes, known, Date.now());
      // A repeat is a duplicate even if its type's schema has changed since, and would refuse it now.
      if (!lookedUp && planned.results.some((result) => result instanceof ValidationError)) {
        known.push(...(await findKnownEvents(on, events)));
        lookedUp = true;
        continue;
      }
      try {
        const result = await insert(on, planned.toStore, routes.rememberedVersion);
        if (!result.stale && result.known.length === 0) return planned;
        known.push(...result.known);
        if (result.stale) routes = await router(on, events, { fresh: true });
      } catch (error) {
        // Another process stored one of these ids at the same moment. The next try finds it.
        if (!isCollision(error) || mayCollide-- === 0) throw error;
      }
    }
  }

  async function storeWithRegistry(given: Publication[]): Promise<Plan> {
    const concerned = given.flatMap(({ events }) => events.filter((event) => registry?.concerns(event)));
    if (!registry || concerned.length === 0) return store(db, given, MOST_COLLISIONS);
    const { complete, record } = await registry.consult(db, concerned);
    const publications = given.map((each) => ({ ...each, events: each.events.map(complete) }));
    if (!record) return store(db, publications, MOST_COLLISIONS);
    return store(db, publications, MOST_COLLISIONS, (_db, planned, version) =>
      db.transaction(async (tx) => {
        const result = await insertEvents(tx, planned, version);
        const stored = planned.map(({ event }) => event);
        if (!result.stale && result.known.length === 0) await record(tx, stored);
        return result;
      }),
    );
  }

  const storeGrouped = createBatcher<Publication, Receipt[] | Error>({
    capacity: GROUP_BYTES,
    weigh: ({ events }) =>
      events.reduce((bytes, { payload }) => bytes + payload.length + EVENT_OVERHEAD_BYTES, 0),
    isOutage,
    async flush(publications) {
      const stored = await storeWithRegistry(publications);
      wake(lanesOf(stored));
      return stored.results;
    },
  });

  return {
    publish: async (publication) => receiptsOf(await storeGrouped(publication)),

    async publishWithin(tx, events) {
      const stored = await store(tx, [{ events }], 0);
      tx.afterCommit(() => wake(lanesOf(stored)));
      return stored.results.flatMap(receiptsOf);
    },
  };
}

function lanesOf({ toStore }: Plan): LaneId[] {
  return [...new Set(toStore.flatMap(({ deliveries }) => deliveries.map(({ lane }) => lane)))];
}

function receiptsOf(result: Receipt[] | Error): Receipt[] {
  if (Array.isArray(result)) return result;
  throw result;
}
