import { setTimeout as sleep } from 'node:timers/promises';
import type { Publishers } from './publishers.ts';

const TOPICS = 10;
const QUEUE_TOPICS = 2;
const WEBHOOKS_PER_TOPIC = 5;
const ORDERED_PER_TOPIC = 2;
const LARGEST_BATCH = 50;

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

export const deliveriesOf = (events: number): number => events * WEBHOOKS_PER_TOPIC;

/** Publishes at a steady rate until `isEnough`. What an outage held up follows in batches. */
export async function runLoad(
  publishers: Publishers,
  deliveriesPerSecond: number,
  isEnough: () => boolean,
): Promise<void> {
  const intervalMs = (1000 * deliveriesOf(TOPICS)) / deliveriesPerSecond;
  const startedAt = Date.now();

  await Promise.all(
    topics.map(async ({ topic, queued }, index) => {
      const dueAt = (number: number): number => startedAt + (number + index / TOPICS) * intervalMs;
      for (let next = 1; !isEnough();) {
        await sleep(Math.max(0, dueAt(next) - Date.now()));
        const events = [{ topic, number: next++ }];
        while (dueAt(next) <= Date.now() && events.length < LARGEST_BATCH)
          events.push({ topic, number: next++ });
        await (queued ? publishers.byQueue(events) : publishers.byRest(events));
      }
    }),
  );
}
