/** The upstream application: it publishes by every way in, and writes down what was accepted. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { CleanUp, Fleet } from './fleet.ts';
import type { History, Published, Subscriber } from './history.ts';
import { type Jobs, openJobs } from './jobs.ts';
import { openOutbox } from './outbox.ts';

export const WAYS_IN = ['rest', 'batch', 'queue', 'outbox', 'cloudevents', 'svix'] as const;
export type WayIn = (typeof WAYS_IN)[number];
export type Topic = Pick<Subscriber, 'topic' | 'keys'>;

export interface Application {
  jobs: Jobs;
  /** Tries one API after the other until one answers with a success, or with the status `also`. */
  send<Answer>(method: string, path: string, body?: object, also?: number): Promise<Answer>;
  subscribe(webhook: Subscriber): Promise<void>;
  publish(way: WayIn, topic: Topic, numbers: number[]): Promise<void>;
  /** Publishes events that the database has lost, in the order given and under the ids that they had. */
  publishAgain(events: (Published & { id: string })[]): Promise<void>;
  /** Waits for slow commits, and takes back the forfeit of each job that Postgres holds after all. */
  settle(): Promise<void>;
}

const PATIENCE_MS = 60_000;
const LARGEST_BATCH = 50;
const PADDING = 'x'.repeat(500);
const [NOT_FOUND, ALREADY_THERE] = [404, 409];

const idOf = ({ topic, number }: Published): string => `${topic}-${number}`;

/** A topic is a target, and so an application of Svix's too. */
const eventOf = ({ topic, keys }: Topic, number: number) => ({
  id: idOf({ topic, number }),
  name: 'chaos.happened',
  target: topic,
  orderingKey: keys > 1 ? `key${number % keys}` : undefined,
  payload: { number, padding: PADDING },
});

export function startApplication(
  fleet: Fleet,
  receiverUrl: string,
  history: History,
  cleanUp: CleanUp,
): Application {
  const jobs = openJobs(fleet, cleanUp);
  const outbox = openOutbox(fleet.outboxUrl, cleanUp);
  let turn = 0;

  async function send<Answer>(method: string, path: string, body?: object, also?: number): Promise<Answer> {
    const type = body && 'specversion' in body ? 'application/cloudevents+json' : 'application/json';
    for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(200)) {
      const urls = fleet.apis.flatMap(({ url }) => url ?? []);
      if (urls.length === 0) continue;
      const answer = await fetch(urls[turn++ % urls.length] + path, {
        method,
        headers: { 'content-type': type },
        body: JSON.stringify(body),
        signal: AbortSignal.timeout(PATIENCE_MS),
      })
        .then(async (response) => ({ status: response.status, text: await response.text() }))
        .catch(() => undefined);
      if (!answer || answer.status === 503) continue;
      if (answer.status < 300 || answer.status === also) return JSON.parse(answer.text) as Answer;
      const during = history.faults.at(-1)?.kind ?? 'none';
      const mishap = `${method} ${path} got ${answer.status} (the latest fault: ${during}): ${answer.text}`;
      if (answer.status < 500) throw new Error(mishap);
      history.mishaps.push(mishap);
    }
    throw new Error(`No API accepted ${method} ${path} within ${PATIENCE_MS / 1000} s`);
  }

  type Event = ReturnType<typeof eventOf>;
  const oneByOne = (post: (event: Event) => Promise<unknown>) => async (events: Event[]) => {
    for (const event of events) await post(event);
  };
  const ways: Record<WayIn, (events: Event[], published: Published[]) => Promise<unknown>> = {
    rest: oneByOne((event) => send('POST', '/events', event)),
    batch: (events) => send('POST', '/events/batch', { events }),
    queue: jobs.add,
    // With no id of their own, so that only Hooklane keeps them from being made twice.
    outbox: (events) => outbox.commit(events.map(({ id: _id, ...event }) => event)),
    cloudevents: oneByOne(({ id, name: type, target, payload: data }) =>
      send('POST', '/events', { specversion: '1.0', source: '/chaos', id, type, target, data }),
    ),
    svix: oneByOne(({ id: eventId, name: eventType, target: uid, payload }) => {
      const message = { eventId, eventType, payload, application: { name: uid, uid } };
      return send('POST', `/api/v1/app/${uid}/msg`, message, ALREADY_THERE);
    }),
  };

  return {
    jobs,
    send,

    async subscribe(webhook) {
      const { name, topic, ordered, concurrency, batch } = webhook;
      await send('PUT', `/webhooks/chaos-webhook-${name}`, {
        description: name,
        target: topic,
        events: ['chaos.*'],
        request: { url: `${receiverUrl}/${name}` },
        // Longer than a lease, so that only the lease can end a request that hangs.
        delivery: {
          ordered,
          concurrency,
          batch: batch > 1 ? { maxEvents: batch } : undefined,
          timeoutSeconds: 60,
        },
      });
      if (!history.webhooks.includes(webhook)) history.webhooks.push(webhook);
    },

    async publish(way, topic, numbers) {
      const published = numbers.map((number) => ({ topic: topic.topic, number }));
      await ways[way](
        numbers.map((number) => eventOf(topic, number)),
        published,
      );
      history.events.push(...published);
    },

    async publishAgain(lost) {
      const topics = new Map(history.webhooks.map((webhook) => [webhook.topic, webhook]));
      const events = lost.map(({ topic, number, id }) => ({ ...eventOf(topics.get(topic)!, number), id }));
      while (events.length > 0)
        await send('POST', '/events/batch', { events: events.splice(0, LARGEST_BATCH) });
    },

    async settle() {
      await outbox.settle();
      // In a long run retention has removed the event by now, but if any webhook got it, it was stored.
      const names = new Set(history.webhooks.flatMap(({ name, topic }) => (topic === 'queue' ? name : [])));
      const seen = new Set(
        history.calls.flatMap(({ webhook, numbers }) => (names.has(webhook) ? numbers : [])),
      );
      for (const event of history.events.filter(({ forfeited }) => forfeited)) {
        const path = `/events/${idOf(event)}?target=${event.topic}`;
        event.forfeited =
          !seen.has(event.number) && !(await send<{ id?: string }>('GET', path, undefined, NOT_FOUND)).id;
      }
    },
  };
}
