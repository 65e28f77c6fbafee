// The application's side of the queue `hooklane-events`.
import { openEventQueue, waitFor } from '@hooklane/testkit';
import type { CleanUp, Fleet } from './fleet.ts';
import type { Published } from './history.ts';

export interface Jobs {
  /** `published` has the history's entry for each of `events`. */
  add(events: { id: string }[], published: Published[]): Promise<void>;
  /** Runs something that empties Redis, and marks the jobs that were unfinished then as forfeited. */
  whileRedisIsEmptied(empty: () => Promise<void>): Promise<void>;
  /** Waits until no job is unfinished. */
  drain(): Promise<unknown>;
  /** How many jobs have been marked so. */
  forfeits(): number;
}

export function openJobs(fleet: Fleet, cleanUp: CleanUp): Jobs {
  const redis = fleet.queue === 'redis' ? fleet.redis : undefined;
  const queue = cleanUp.add(openEventQueue({ redis, databaseUrl: fleet.postgresLink.url }), (it) =>
    it.close(),
  );
  /** By their jobs' names, which Hooklane leaves alone. */
  const inRedis = new Map<string, Published>();
  const forfeited = new Set<Published>();

  // Adding and emptying take turns, so that it is known exactly which jobs Redis held.
  let isFree = Promise.resolve();
  const inTurn = (work: () => Promise<void>): Promise<void> => (isFree = isFree.then(work));

  return {
    add: (events, published) =>
      inTurn(async () => {
        // A queue on Postgres fails while that is away, and may have taken the jobs all the same.
        await waitFor(() => queue.addBulk(events.map((data) => ({ name: data.id, data }))));
        for (const [index, { id }] of events.entries()) inRedis.set(id, published[index]!);
      }),

    whileRedisIsEmptied: (empty) =>
      inTurn(async () => {
        for (const job of await queue.getJobs(['waiting', 'active', 'delayed'])) {
          // One that was finished and removed meanwhile comes back empty.
          if (job) forfeited.add(Object.assign(inRedis.get(job.name)!, { forfeited: true }));
        }
        inRedis.clear();
        await empty();
      }),

    drain: () => waitFor(async () => (await queue.getJobCountByTypes('waiting', 'active', 'delayed')) === 0),

    forfeits: () => forfeited.size,
  };
}
