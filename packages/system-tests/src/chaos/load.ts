import { setTimeout as sleep } from 'node:timers/promises';
import { waitFor } from '@hooklane/testkit';
import type { Topic, WayIn } from './application.ts';
import type { LaneOptions } from './history.ts';
import type { Stage } from './run.ts';

/** Every topic has a webhook of each. */
export const LANES: LaneOptions[] = [
  { ordered: true, concurrency: 1, batch: 1 },
  { ordered: false, concurrency: 1, batch: 1 },
  { ordered: false, concurrency: 4, batch: 1 },
  { ordered: true, concurrency: 4, batch: 1 },
  { ordered: true, concurrency: 1, batch: 20 },
  { ordered: false, concurrency: 3, batch: 10 },
  { ordered: true, concurrency: 3, batch: 10 },
];

/** Jobs are taken in by many workers at once, and the outbox's slow commits are overtaken. */
const UNORDERED: WayIn[] = ['queue', 'outbox'];

/** They have a second topic, whose events have ordering keys. */
const KEYED: WayIn[] = ['rest', 'batch'];
const KEYS = 8;

const [USUAL_BATCH, LARGEST_BATCH] = [5, 50];
const BACKLOG_SECONDS = 15;
/** A backlog at the last fault arrives after it, so it may only be a small part of a large run. */
const BACKLOG_SHARE = 0.05;
const LEAST_PER_SECOND = 30;

export interface LoadPlan {
  ways: readonly WayIn[];
  /** The least number. */
  deliveries: number;
  /** The rate for now, given how many deliveries are still wanted. */
  perSecond(left: number): number;
  mayEnd(): boolean;
}

export interface Load {
  ended: Promise<unknown>;
  /** Waits until this share of the deliveries is promised, or the load has failed. */
  reach(share: number): Promise<unknown>;
  /** Lets what is being published be accepted, and publishes no more while `meanwhile` runs. */
  whilePaused(meanwhile: () => Promise<void>): Promise<void>;
}

function topicsOf(ways: LoadPlan['ways']): (Topic & { way: WayIn })[] {
  return ways.flatMap((way) => [
    { way, topic: way, keys: 1 },
    ...(KEYED.includes(way) ? [{ way, topic: `${way}-keyed`, keys: KEYS }] : []),
  ]);
}

export async function subscribeToLoad({ application }: Stage, ways: LoadPlan['ways']): Promise<void> {
  for (const { way, topic, keys } of topicsOf(ways)) {
    for (const [index, lane] of LANES.entries()) {
      const ordered = lane.ordered && !UNORDERED.includes(way);
      await application.subscribe({ ...lane, ordered, name: `${topic}-${index}`, topic, keys });
    }
  }
}

/**
 * Publishes until `deliveries` are promised and `mayEnd`. What an outage held up follows at
 * once. On a machine that cannot keep up it slows down, so that the backlog does not outgrow the run.
 */
export function startLoad({ application, receiver }: Stage, plan: LoadPlan): Load {
  const { ways, deliveries, perSecond, mayEnd } = plan;
  const topics = topicsOf(ways);
  let [published, publishing, isPaused, hasFailed] = [0, 0, false, false];
  /** The deliveries that must arrive: a job that went with Redis may never, so others take its place. */
  const promised = (): number => LANES.length * (published - application.jobs.forfeits());
  const rate = (): number => Math.max(LEAST_PER_SECOND, perSecond(deliveries - promised()));
  const intervalMs = (): number => (1000 * topics.length * LANES.length) / rate();
  const largestBacklog = Math.max(deliveries * BACKLOG_SHARE, LEAST_PER_SECOND * BACKLOG_SECONDS);
  const isBehind = (): boolean =>
    promised() - receiver.arrivals() > Math.min(rate() * BACKLOG_SECONDS, largestBacklog);

  const ended = Promise.all(
    topics.map(async ({ way, ...topic }, index) => {
      const least = way === 'batch' ? USUAL_BATCH : 1;
      let dueAt = Date.now() + (intervalMs() * index) / topics.length;
      for (let number = 1; !(mayEnd() && promised() >= deliveries);) {
        if (isBehind()) dueAt = Date.now() + 5 * least * intervalMs();
        await sleep(Math.max(0, dueAt - Date.now()));
        const numbers = [];
        do numbers.push(number++);
        while (
          ((dueAt += intervalMs()) <= Date.now() || numbers.length < least) &&
          numbers.length < LARGEST_BATCH
        );
        while (isPaused) await sleep(50);
        publishing += 1;
        await application.publish(way, topic, numbers).finally(() => (publishing -= 1));
        published += numbers.length;
      }
    }),
  );
  ended.catch(() => (hasFailed = true));

  return {
    ended,
    reach: (share) => waitFor(() => hasFailed || promised() >= share * deliveries, { timeoutMs: Infinity }),
    async whilePaused(meanwhile) {
      isPaused = true;
      try {
        await waitFor(() => publishing === 0, { timeoutMs: Infinity });
        await meanwhile();
      } finally {
        isPaused = false;
      }
    },
  };
}
