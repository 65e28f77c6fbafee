/** The upstream application: it publishes by REST and by the queue, and writes down what was accepted. */
import { setTimeout as sleep } from 'node:timers/promises';
import { EVENTS_QUEUE } from '@hooklane/queue';
import { query } from '@hooklane/testkit';
import { Queue } from 'bullmq';
import type { CleanUp, Fleet } from './fleet.ts';
import type { History, Published, Subscriber } from './history.ts';

const PATIENCE_MS = 60_000;
const PADDING = 'x'.repeat(500);

export interface Publishers {
  subscribe(webhook: Subscriber): Promise<void>;
  /** Tries one API after the other, with the same ids, until one answers 202. */
  byRest(events: Published[]): Promise<void>;
  byQueue(events: Published[]): Promise<void>;
  /** Runs something that empties Redis, and notes which jobs were unfinished then. */
  whileRedisIsEmptied(empty: () => Promise<void>): Promise<void>;
  /** Of those jobs, takes back the ones that Postgres holds after all. */
  settleForfeits(): Promise<void>;
}

const idOf = ({ topic, number }: Published): string => `${topic}-${number}`;

const bodyOf = (event: Published): { id: string; name: string; payload: object } => ({
  id: idOf(event),
  name: `chaos.${event.topic}`,
  payload: { number: event.number, padding: PADDING },
});

export function createPublishers(
  fleet: Fleet,
  receiverUrl: string,
  history: History,
  cleanUp: CleanUp,
): Publishers {
  const queue = new Queue<{ id: string }>(EVENTS_QUEUE, { connection: { url: fleet.redis.url } });
  cleanUp.add(queue, () => queue.close()).on('error', () => {}); // It reconnects by itself.
  const jobs = new Map<string, Published>();
  let turn = 0;

  // Adding and emptying take turns, so that it is known exactly which jobs Redis held.
  let queueIsFree = Promise.resolve();
  const inTurn = (work: () => Promise<void>): Promise<void> => (queueIsFree = queueIsFree.then(work));

  async function send(method: string, path: string, body: object): Promise<void> {
    for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(200)) {
      const answer = await fetch(fleet.apis[turn++ % fleet.apis.length]!.url + path, {
        method,
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(body),
        signal: AbortSignal.timeout(PATIENCE_MS),
      })
        .then(async (response) => ({ status: response.status, text: await response.text() }))
        .catch(() => undefined);
      if (!answer || answer.status === 503) continue;
      if (answer.status < 300) return;
      history.mishaps.push(`${method} ${path} was answered with ${answer.status}: ${answer.text}`);
    }
    throw new Error(`No API accepted ${method} ${path} within ${PATIENCE_MS / 1000} s`);
  }

  return {
    async subscribe(webhook) {
      const { name, topic, ordered } = webhook;
      await send('PUT', `/webhooks/chaos-webhook-${name}`, {
        description: name,
        events: [`chaos.${topic}`],
        request: { url: `${receiverUrl}/${name}` },
        // Longer than a lease, so that only the lease can end a request that hangs.
        delivery: { ordered, timeoutSeconds: 60 },
      });
      history.webhooks.push(webhook);
    },

    async byRest(events) {
      const bodies = events.map(bodyOf);
      await (bodies.length === 1
        ? send('POST', '/events', bodies[0]!)
        : send('POST', '/events/batch', { events: bodies }));
      history.events.push(...events);
    },

    byQueue: (events) =>
      inTurn(async () => {
        await queue.addBulk(events.map((event) => ({ name: 'event', data: bodyOf(event) })));
        for (const event of events) jobs.set(idOf(event), event);
        history.events.push(...events);
      }),

    whileRedisIsEmptied: (empty) =>
      inTurn(async () => {
        for (const job of await queue.getJobs(['waiting', 'active', 'delayed']))
          jobs.get(job.data.id)!.forfeited = true;
        await empty();
      }),

    async settleForfeits() {
      const stored = await query<{ key: string }>(
        fleet.postgres.url,
        'SELECT key FROM events WHERE key = ANY($1)',
        [history.events.filter(({ forfeited }) => forfeited).map(idOf)],
      );
      for (const { key } of stored) jobs.get(key)!.forfeited = false;
    },
  };
}
