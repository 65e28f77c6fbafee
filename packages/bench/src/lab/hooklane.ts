import { type DeliveryStatus, type Subscription, subscriptionKeys } from '@hooklane/core';
import { query, waitFor } from '@hooklane/testkit';
import type { Trial } from './lab.ts';
import { payload, SECRET } from './message.ts';
import { type Role, type Settings, startRole } from './roles.ts';

type Counts = Record<DeliveryStatus, number>;

export interface Hooklane {
  api: Role;
  startWorker(settings?: Settings): Promise<Role>;
  /** A GET, or a POST of `body`. Rejects unless it succeeds. */
  call<Answer>(path: string, body?: object): Promise<Answer>;
  addWebhook(url: string, definition: object): Promise<void>;
  /** `definition` is what all of them share, and sends to `path` of the first receiver. */
  addWebhooks(subscriptions: Subscription[], path?: string, definition?: object): Promise<void>;
  /** In batches, each event with the usual payload unless it has its own. */
  publish(count: number, eventOf: (index: number) => object): Promise<void>;
  counts(): Promise<Counts>;
  /** Waits until every delivery has ended. */
  untilIdle(): Promise<void>;
}

const BATCH_BYTES = 4_000_000;

/** More than this would take minutes to create through the API, so one is created there and copied. */
const MOST_CREATED = 10;

const COPY_WEBHOOK = `
  WITH given AS MATERIALIZED (
    SELECT gen_random_uuid()::text AS uuid, * FROM json_to_recordset($2) AS given(subscription jsonb, keys text[])
  ), copies AS (
    INSERT INTO webhooks (uuid, enabled, dialect, target, subscription, delivery, ordered, sealed, transient)
    SELECT given.uuid, true, dialect, given.subscription ->> 'target', given.subscription, delivery, ordered, sealed, false
    FROM given, webhooks WHERE webhooks.uuid = $1 RETURNING id, uuid
  ), lanes AS (INSERT INTO lanes (webhook_id) SELECT id FROM copies)
  INSERT INTO routes SELECT unnest(keys), id FROM copies JOIN given USING (uuid)`;

/** Starts the API. A worker starts when it is asked for, so that a backlog can be built first. */
export async function startHooklane(trial: Trial): Promise<Hooklane> {
  const api = await startRole(trial, 'api');

  async function call<Answer>(path: string, body?: object): Promise<Answer> {
    const post = {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    };
    const response = await fetch(api.url + path, body && post);
    if (!response.ok) throw new Error(`${path} answered ${response.status}: ${await response.text()}`);
    return (await response.json()) as Answer;
  }
  function create(url: string, definition: object): Promise<{ uuid: string }> {
    const { request } = definition as { request?: object };
    return call('/webhooks', { ...definition, request: { url, ...request }, secret: SECRET });
  }
  const counts = async (): Promise<Counts> => (await call<{ counts: Counts }>('/stats')).counts;

  return {
    api,
    call,
    counts,
    startWorker: (settings) => startRole(trial, 'worker', settings),
    addWebhook: async (url, definition) => void (await create(url, definition)),

    async addWebhooks(subscriptions, path = '/', definition = {}) {
      const url = trial.receivers.urls[0] + path;
      if (subscriptions.length <= MOST_CREATED) {
        for (const subscription of subscriptions) await create(url, { ...definition, ...subscription });
        return;
      }
      const { uuid } = await create(url, { ...definition, events: ['model'] });
      const copies = subscriptions.map((subscription) => ({
        subscription,
        keys: subscriptionKeys(subscription),
      }));
      await query(trial.databaseUrl, COPY_WEBHOOK, [uuid, JSON.stringify(copies)]);
      await fetch(`${api.url}/webhooks/${uuid}`, { method: 'DELETE' });
    },

    async publish(count, eventOf) {
      const usual = payload();
      const event = (index: number): object => ({ payload: usual, ...eventOf(index) });
      const batchSize = Math.min(1000, Math.ceil(BATCH_BYTES / JSON.stringify(event(0)).length));
      for (let start = 0; start < count; start += batchSize) {
        const length = Math.min(batchSize, count - start);
        await call('/events/batch', { events: Array.from({ length }, (_, index) => event(start + index)) });
      }
    },

    async untilIdle() {
      const isIdle = ({ not_run, retrying }: Counts): boolean => not_run + retrying === 0;
      await waitFor(async () => isIdle(await counts()), {
        message: 'every delivery to end',
        timeoutMs: 300_000,
      });
    },
  };
}

/** `count` webhooks that each get one event name: `name(0)`, `name(1)` and so on. */
export function oneNameEach(count: number): Subscription[] {
  return Array.from({ length: count }, (_, index) => ({ events: [name(index)] }));
}

export function name(index: number): string {
  return `invoice.${index}`;
}
