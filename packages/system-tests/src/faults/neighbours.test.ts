// No lane is held up by another: not by its lock, its receiver or its size.
import { isOutage, openDatabase } from '@hooklane/store';
import { cleanUpList, query, spawnHooklane, waitFor } from '@hooklane/testkit';
import pg from 'pg';
import { holdNext, publishAll, range } from '../delivery/test/lanes.ts';
import type { TestWebhook } from '../test/client.ts';
import { type Stack, startStack, type StackOptions } from '../test/stack.ts';

const cleanUp = cleanUpList();
afterEach(cleanUp.run);

const start = async (options?: StackOptions) => cleanUp.add(await startStack(options), ({ stop }) => stop());

async function expectServed(webhook: TestWebhook) {
  const count = webhook.requests().length + 1;
  await webhook.publish();
  await webhook.received(count);
}

/** Copies of a webhook, made in Postgres, since hundreds would take long through the API. */
const copy = ({ databaseUrl }: Stack, { uuid }: TestWebhook, count: number) =>
  query(
    databaseUrl,
    `WITH copies AS (
       INSERT INTO webhooks (uuid, enabled, dialect, target, subscription, delivery, ordered, sealed, transient)
       SELECT uuid || n, enabled, dialect, target, subscription, delivery, ordered, sealed, transient
       FROM webhooks, generate_series(2, $2) AS n WHERE uuid = $1 RETURNING id
     ), lane AS (INSERT INTO lanes (webhook_id) TABLE copies)
     INSERT INTO routes SELECT key, copies.id FROM copies, routes JOIN webhooks ON id = webhook_id WHERE uuid = $1`,
    [uuid, count],
  );

test('while one lane is locked others are claimed, recorded, renewed and swept, and then it goes on', async () => {
  const stack = await start({ env: { HOOKLANE_LEASE: '5s' } });
  const [idle, busy, other] = [await stack.addWebhook(), await stack.addWebhook(), await stack.addWebhook()];
  const held = holdNext(busy);
  await publishAll(stack, busy, [1, 2]);
  await held.arrived;
  const locker = cleanUp.add(new pg.Client(stack.databaseUrl), (client) => client.end());
  await locker.connect();
  await locker.query('BEGIN');
  await locker.query(
    'SELECT FROM lanes, webhooks WHERE id = webhook_id AND uuid = ANY($1) FOR UPDATE OF lanes',
    [[idle.uuid, busy.uuid]],
  );

  await idle.publish();
  held.answer(200);
  const blocked =
    'SELECT FROM pg_stat_activity WHERE datname = current_database() AND cardinality(pg_blocking_pids(pid)) > 0';
  for (const count of range(10, 1)) {
    await other.publish();
    await other.settled(count);
    expect(await query(stack.databaseUrl, blocked)).toEqual([]);
  }
  expect([idle.requests().length, busy.requests().length]).toEqual([0, 1]);

  await locker.query('COMMIT');
  await Promise.all([idle.settled(1), busy.settled(2)]);
  expect(busy.requests()).toHaveLength(2);
});

test("a target's failing lane is served while another target's failing lanes all hang", async () => {
  const stack = await start({ env: { HOOKLANE_WORKER_CONCURRENCY: '100', HOOKLANE_PAUSE_AFTER: '0' } });
  const hog = await stack.addWebhook(
    { target: 'hog', delivery: { timeoutSeconds: 60, retrySchedule: [3600] } },
    () => 500,
  );
  await copy(stack, hog, 60);
  const quiet = await stack.addWebhook({ target: 'quiet', delivery: { retrySchedule: [3600] } }, () => 500);
  await Promise.all([hog.publish(), quiet.publish()]);
  const failing = 'SELECT FROM lanes WHERE failing_since IS NOT NULL AND lease_owner IS NULL';
  await waitFor(async () => (await query(stack.databaseUrl, failing)).length === 61);

  hog.handler = (_request, _response) => {};
  await hog.publish();
  await hog.received(60 + 45);
  await expectServed(quiet);
  expect(hog.requests()).toHaveLength(60 + 45);
});

test('a statement that outlasts its deadline is cancelled, and the other connections stay', async () => {
  const { databaseUrl: url } = await start({ workers: 0 });
  const db = cleanUp.add(openDatabase({ url, poolSize: 3 }), ({ close }) => close());
  const pids = async () =>
    (
      await Promise.all(
        range(3).map(() => db.query<any>('SELECT pg_backend_pid() AS pid FROM pg_sleep(0.2)')),
      )
    ).map(([{ pid }]) => pid);
  const before = await pids();

  expect(isOutage(await db.query('SELECT pg_sleep(600)').catch((error) => error))).toBe(true);
  expect(
    await query(
      url,
      `SELECT FROM pg_stat_activity WHERE query = 'SELECT pg_sleep(600)' AND state = 'active'`,
    ),
  ).toEqual([]);
  expect((await pids()).filter((pid) => before.includes(pid))).toHaveLength(2);
});

describe('a worker stays within its memory, and serves others, beside', () => {
  const hanging = { concurrency: 64, timeoutSeconds: 60 };
  const batches = { delivery: { ...hanging, batch: { maxEvents: 1000 } } };
  const forEver = (_request, _response) => {};
  const mebibyte = Buffer.alloc(1024 * 1024, 'x');

  test.each<[string, number, object, number, object, any?]>([
    [
      'bodies that repeat their payload',
      8,
      { delivery: hanging, request: { body: '${event.payload}'.repeat(100) } },
      64,
      { payload: 'x'.repeat(29_000) },
    ],
    ['many webhooks with large batches', 150, batches, 2000, { payload: 1 }],
    [
      'events with large variables',
      4,
      batches,
      400,
      { payload: 1, variables: { buildUrl: 'x'.repeat(200_000) } },
    ],
    [
      'templates with thousands of variables',
      300,
      { delivery: hanging, request: { body: '${event.id}'.repeat(20_000) } },
      1,
      { id: 'a' },
    ],
    [
      'large answers that never end',
      14,
      { delivery: { ...hanging, successWhen: [{ field: 'body', operator: 'exists' }] } },
      64,
      { payload: 1 },
      (_request, response) => void response.write(mebibyte),
    ],
  ])(
    '%s',
    async (_, count, definition, events, event, handler = forEver) => {
      const stack = await start({ workers: 0 });
      const hog = await stack.addWebhook({ target: 'hog', ...definition }, handler);
      await copy(stack, hog, count);
      const perBatch = JSON.stringify(event).length > 1000 ? 16 : 200;
      for (let left = events; left > 0; left -= perBatch) {
        const batch = Array(Math.min(left, perBatch)).fill({ name: hog.event, target: 'hog', ...event });
        await stack.api.post('/events/batch').send({ events: batch }).expect(202);
      }
      const other = await stack.addWebhook({ target: 'other' });
      const worker = cleanUp.add(spawnHooklane(['worker', '--dev'], stack.env), ({ stop }) =>
        stop('SIGKILL'),
      );
      const metrics = `${await worker.ready()}/metrics`;

      // The worker has taken all that it will once it has served others for a while and started nothing more.
      await hog.received();
      for (let calm = 0; calm < 30;) {
        const before = hog.requests().length;
        await expectServed(other);
        calm = hog.requests().length === before ? calm + 1 : 0;
        const [, bytes] = /^hooklane_process_resident_memory_bytes (\d+)/m.exec(
          await (await fetch(metrics)).text(),
        )!;
        expect(Number(bytes)).toBeLessThan(550e6);
      }
    },
    180_000,
  );
});
