import { setTimeout as sleep } from 'node:timers/promises';
import type { History } from './history.ts';
import type { Publishers } from './publishers.ts';

const TOPICS = 10;
const QUEUE_TOPICS = 2;
const WEBHOOKS_PER_TOPIC = 5;
const ORDERED_PER_TOPIC = 2;
const LARGEST_BATCH = 50;
const BACKLOG_SECONDS = 15;

const topics = Array.from({ length: TOPICS }, (_, index) => ({
  topic: `topic${index}`,
  queued: index < QUEUE_TOPICS,
}));

/** Jobs are taken in by many workers at once, so only topics that go by REST have ordered webhooks. */
export async function subscribeToLoad(publishers: Publishers): Promise<void> {
  for (const { topic, queued } of topics) {
    for (let index = 0; index < WEBHOOKS_PER_TOPIC; index++) {
      await publishers.subscribe({
        name: `${topic}-${index}`,
        topic,
        ordered: !queued && index < ORDERED_PER_TOPIC,
      });
    }
  }
}

/**
 * Publishes at a steady rate, until `deliveries` are promised and `mayEnd`. What an outage held up follows in
 * batches. On a machine that cannot keep up it slows down, so that the backlog does not outgrow the run.
 */
export async function runLoad(
  publishers: Publishers,
  { events, calls }: History,
  { deliveries, perSecond, mayEnd }: { deliveries: number; perSecond: number; mayEnd(): boolean },
): Promise<void> {
  const intervalMs = (1000 * TOPICS * WEBHOOKS_PER_TOPIC) / perSecond;
  const promised = (): number =>
    WEBHOOKS_PER_TOPIC *
    events.filter(({ topic, forfeited }) => !forfeited && topic.startsWith('topic')).length;
  const isBehind = (): boolean =>
    WEBHOOKS_PER_TOPIC * events.length - calls.length > perSecond * BACKLOG_SECONDS;

  await Promise.all(
    topics.map(async ({ topic, queued }, index) => {
      let dueAt = Date.now() + (intervalMs * index) / TOPICS;
      for (let number = 1; !(mayEnd() && promised() >= deliveries);) {
        if (isBehind()) dueAt = Date.now() + 5 * intervalMs;
        await sleep(Math.max(0, dueAt - Date.now()));
        const batch = [];
        do batch.push({ topic, number: number++ });
        while ((dueAt += intervalMs) <= Date.now() && batch.length < LARGEST_BATCH);
        await (queued ? publishers.byQueue(batch) : publishers.byRest(batch));
      }
    }),
  );
}
