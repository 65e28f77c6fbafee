// Puts the scheduler, the turns and the sweeper together.
import { createBatcher } from '@hooklane/core';
import type { Waker } from '@hooklane/queue';
import {
  claimLanes,
  findDueLanes,
  findProfiles,
  findStranded,
  isOutage,
  type LaneId,
  loadContent,
  park,
  readLanes,
  recordSteps,
  type Step,
  takeArrivals,
} from '@hooklane/store';
import type { Context } from '../context.ts';
import { createHttpDestination } from '../destinations/http.ts';
import { repeat } from '../every.ts';
import { keepLeases } from './leases.ts';
import { createScheduler, type Scheduler } from './scheduler.ts';
import { bytesToStart, takeTurn, type TurnTools } from './turn.ts';

/** What all the turns of a worker may hold between them. Each slot needs a socket and its buffers besides. */
const MEMORY_BYTES = 160 * 1024 * 1024;

const STRANDED_INTERVAL_MS = 60_000;

/** A statement's capacity is in deliveries of up to 4 kB. */
const SHARED = { capacity: 1000, isOutage };

export interface Lanes extends Pick<Scheduler, 'wake' | 'load'> {
  /** Finishes the requests in flight, and hands every lane back. */
  stop(): Promise<void>;
}

export function runLanes(context: Context, waker: Waker): Lanes {
  const { id, db, settings, report } = context;
  const tools: TurnTools = {
    ...context,
    leases: new Set(),
    destination: createHttpDestination(context),
    claim: createBatcher({ ...SHARED, flush: (asked) => claimLanes(db, id, settings.leaseMs, asked) }),
    read: createBatcher({ ...SHARED, weigh: ({ size }) => size, flush: (asked) => readLanes(db, id, asked) }),
    load: createBatcher({
      ...SHARED,
      weigh: ({ contentBytes }) => 1 + contentBytes / 4096,
      flush: (due) => loadContent(db, due),
    }),
    park: createBatcher({
      capacity: 1,
      isOutage,
      flush: async ([it]) => [await park(db, it!.lease, it!.uuids)],
    }),
    record: createBatcher({
      ...SHARED,
      weigh: ({ results }: Step) => results.reduce((count, { verdicts }) => count + verdicts.length, 2),
      flush: (steps) => recordSteps(db, id, settings.leaseMs, steps),
    }),
  };
  const findProfile = createBatcher({ ...SHARED, flush: (lanes: LaneId[]) => findProfiles(db, lanes) });
  // The lane's deliveries are still pending, and a sweeper finds them once its lease has ended.
  const giveUp = (error: unknown): undefined => void report('Sending', error);

  const scheduler = createScheduler({
    capacity: { slots: settings.workerConcurrency, bytes: MEMORY_BYTES },
    async profileOf(lane) {
      const found = await findProfile(lane).catch(giveUp);
      return (
        found && { owner: found.owner, standing: found.standing, bytes: bytesToStart(found.definitionBytes) }
      );
    },
    async turn(lane, grant) {
      const dueInMs = await takeTurn(tools, lane, grant).catch(giveUp);
      if (dueInMs === undefined) return;
      if (dueInMs > 0) scheduler.wakeIn(lane, dueInMs);
      // Going to the back of the shared queue is what spreads busy lanes over the workers.
      else (waker.isReachable() ? waker : scheduler).wake([lane]);
    },
  });

  // Renewal outlasts the worker's own stop signal, since requests in flight are finished first.
  const stopped = new AbortController();
  const renewing = keepLeases(context, tools.leases, stopped.signal);

  // From here on a turn would only take its lane and give it back.
  context.stopping.addEventListener('abort', () => void scheduler.stop());

  return {
    wake: scheduler.wake,
    load: scheduler.load,
    async stop() {
      waker.wake(await scheduler.stop());
      stopped.abort();
      await renewing;
      tools.destination.close();
    },
  };
}

/**
 * Wakes the lanes that are due and that nobody holds. That covers retries, ended pauses, dead workers, lost wake-ups
 * and a Redis that is empty or away. Now and then it also wakes the lanes whose due time is wrong, which mends it.
 */
export function sweep(context: Context, { wake }: Lanes): Promise<unknown> {
  const { db, settings } = context;
  let after: string | undefined;
  async function wakeDue(): Promise<boolean> {
    const moreArrivals = await takeArrivals(db);
    const { lanes, last } = await findDueLanes(db, after);
    wake(lanes);
    after = last;
    return moreArrivals || last !== undefined;
  }
  const wakeStranded = async (): Promise<void> =>
    wake((await findStranded(db)).lanes.map(({ lane }) => lane));
  return Promise.all([
    repeat(context, { name: 'Sweeping', everyMs: settings.sweepIntervalMs, step: wakeDue }),
    repeat(context, { name: 'Sweeping', everyMs: STRANDED_INTERVAL_MS, step: wakeStranded }),
  ]);
}
