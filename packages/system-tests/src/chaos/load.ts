import { setTimeout as sleep } from 'node:timers/promises';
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
const LEAST_PER_SECOND = 30;

export interface Load {
  ways: readonly WayIn[];
  /** The least number. */
  deliveries: number;
  /** The rate for now, given how many deliveries are still wanted. */
  perSecond(left: number): number;
  mayEnd(): boolean;
}

function topicsOf(ways: Load['ways']): (Topic & { way: WayIn })[] {
  return ways.flatMap((way) => [
    { way, topic: way, keys: 1 },
    ...(KEYED.includes(way) ? [{ way, topic: `${way}-keyed`, keys: KEYS }] : []),
  ]);
}

export async function subscribeToLoad({ application }: Stage, ways: Load['ways']): Promise<void> {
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
export async function runLoad({ application, receiver }: Stage, load: Load): Promise<void> {
  const { ways, deliveries, perSecond, mayEnd } = load;
  const topics = topicsOf(ways);
  let published = 0;
  /** The deliveries that must arrive: a job that went with Redis may never, so others take its place. */
  const promised = (): number => LANES.length * (published - application.jobs.forfeits());
  const rate = (): number => Math.max(LEAST_PER_SECOND, perSecond(deliveries - promised()));
  const intervalMs = (): number => (1000 * topics.length * LANES.length) / rate();
  const isBehind = (): boolean => promised() - receiver.arrivals() > rate() * BACKLOG_SECONDS;

  await Promise.all(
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
        await application.publish(way, topic, numbers);
        published += numbers.length;
      }
    }),
  );
}
