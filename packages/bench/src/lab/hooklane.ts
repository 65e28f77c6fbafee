import { spawn } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { type Subscription, subscriptionKeys } from '@hooklane/core';
import { builtCommand, cleanEnvironment, freePort, query, scratchFolder, waitFor } from '@hooklane/testkit';
import { kill } from './child.ts';
import type { Trial } from './lab.ts';
import { payload, SECRET } from './message.ts';

export interface Role {
  url: string;
  pid: number;
}

export interface Hooklane {
  api: Role;
  startWorker(): Promise<Role>;
  /** `definition` is what all of them share, and sends to `path` of the receiver. */
  addWebhooks(subscriptions: Subscription[], path?: string, definition?: object): Promise<void>;
  /** In batches, each event with the usual payload. */
  publish(count: number, eventOf: (index: number) => object): Promise<void>;
  post(path: string, body: object): Promise<Record<string, unknown>>;
}

/** The real command with its production defaults, logs included, except that it may call the loopback receiver. */
async function startRole(trial: Trial, role: 'api' | 'worker'): Promise<Role> {
  const scratch = scratchFolder();
  const log = openSync(join(scratch.path, 'log'), 'a');
  const port = String(await freePort());
  const [program = '', ...args] = builtCommand();
  const profile = process.env.BENCH_PROFILES
    ? ['--cpu-prof', `--cpu-prof-dir=${join(process.env.BENCH_PROFILES, role)}`]
    : [];
  const child = spawn(program, [...profile, ...args, role], {
    cwd: scratch.path,
    stdio: ['ignore', log, 'inherit'],
    env: {
      ...cleanEnvironment(),
      DATABASE_URL: trial.databaseUrl,
      REDIS_URL: trial.withoutRedis ? undefined : trial.redis.url,
      PORT: port,
      HOOKLANE_WORKER_PORT: port,
      HOOKLANE_ENCRYPTION_KEY: Buffer.alloc(32, 'benchmark').toString('base64'),
      HOOKLANE_SCHEME_WHITELIST: 'http',
      HOOKLANE_ALLOWED_NETWORKS: '127.0.0.1',
      ...trial.settings,
    },
  });
  closeSync(log);
  trial.onEnd(() => kill(child, profile.length > 0 ? 'SIGTERM' : 'SIGKILL').then(scratch.remove));
  const url = `http://127.0.0.1:${port}`;
  await waitFor(async () => (await fetch(`${url}/healthz`)).ok, { message: `the ${role} to start` });
  return { url, pid: child.pid as number };
}

/** Starts the API. A worker starts when it is asked for, so that a backlog can be built first. */
export async function startHooklane(trial: Trial): Promise<Hooklane> {
  const api = await startRole(trial, 'api');

  async function post(path: string, body: object): Promise<Record<string, unknown>> {
    const headers = { 'content-type': 'application/json' };
    const response = await fetch(api.url + path, { method: 'POST', headers, body: JSON.stringify(body) });
    if (!response.ok) throw new Error(`POST ${path} answered ${response.status}: ${await response.text()}`);
    return (await response.json()) as Record<string, unknown>;
  }

  return {
    api,
    post,
    startWorker: () => startRole(trial, 'worker'),

    async addWebhooks(subscriptions, path = '/', definition = {}) {
      const request = { url: trial.receiverUrl + path };
      const { uuid } = await post('/webhooks', { ...definition, events: ['model'], request, secret: SECRET });
      const copies = subscriptions.map((subscription) => ({
        subscription,
        keys: subscriptionKeys(subscription),
      }));
      await query(trial.databaseUrl, COPY_WEBHOOK, [uuid, JSON.stringify(copies)]);
      await fetch(`${api.url}/webhooks/${String(uuid)}`, { method: 'DELETE' });
    },

    async publish(count, eventOf) {
      for (let start = 0; start < count; start += 1000) {
        const length = Math.min(1000, count - start);
        await post('/events/batch', {
          events: Array.from({ length }, (_, index) => ({ ...eventOf(start + index), payload: payload() })),
        });
      }
    },
  };
}

/** Creating 100,000 webhooks through the API would take minutes, so one is created there and copied. */
const COPY_WEBHOOK = `
  WITH given AS MATERIALIZED (
    SELECT gen_random_uuid()::text AS uuid, * FROM json_to_recordset($2) AS given(subscription jsonb, keys text[])
  ), copies AS (
    INSERT INTO webhooks (uuid, enabled, dialect, target, subscription, delivery, ordered, sealed, transient)
    SELECT given.uuid, true, dialect, given.subscription ->> 'target', given.subscription, delivery, ordered, sealed, false
    FROM given, webhooks WHERE webhooks.uuid = $1 RETURNING id, uuid
  ), lanes AS (INSERT INTO lanes (webhook_id) SELECT id FROM copies)
  INSERT INTO routes SELECT unnest(keys), id FROM copies JOIN given USING (uuid)`;

/** `count` webhooks that each get one event name: `name(0)`, `name(1)` and so on. */
export function oneNameEach(count: number): Subscription[] {
  return Array.from({ length: count }, (_, index) => ({ events: [name(index)] }));
}

export function name(index: number): string {
  return `invoice.${index}`;
}
