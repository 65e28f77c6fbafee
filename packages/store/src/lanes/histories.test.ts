// The policy's random histories, with the real statements in place of the model's array.
import { randomBytes, randomUUID } from 'node:crypto';
import { createKeyring, timeOrderedUuid, toJson } from '@hooklane/core';
import { createDatabase, query } from '@hooklane/testkit';
import { checkHistories } from '../../../core/src/lanes/test/histories.ts';
import type { Store } from '../../../core/src/lanes/test/model.ts';
import { replayStep } from '../deliveries/retry-deliveries.ts';
import * as store from '../index.ts';
import { rowOf } from './queue.ts';

/** With pg_catalog last in the search path, these stand in for Postgres's own clocks. */
const CLOCK = `
  CREATE TABLE clock AS SELECT now() AS time;
  CREATE FUNCTION now() RETURNS timestamptz LANGUAGE sql STABLE AS 'TABLE public.clock';
  CREATE FUNCTION clock_timestamp() RETURNS timestamptz LANGUAGE sql STABLE AS 'TABLE public.clock'`;

const ROWS = `
  SELECT deliveries.id::integer, deliveries.uuid, kind, ordering_key, revision, forced, pending.started, list < 2 AS urgent,
    CASE WHEN finished_at IS NOT NULL THEN coalesce(failure_reason, status) END AS ended, pending.id IS NOT NULL AS queued,
    round(date_part('epoch', due_at) * 1000) AS due_at,
    round(date_part('epoch', deliveries.window_started_at) * 1000) AS window_started_at
  FROM deliveries LEFT JOIN pending ON ${rowOf('deliveries')} WHERE webhook_id = $1 ORDER BY deliveries.id`;

const [owner, keyring] = [randomUUID(), createKeyring([randomBytes(32)])];
let database: Awaited<ReturnType<typeof createDatabase>>, db: store.Database;

beforeAll(async () => {
  database = await createDatabase();
  const name = new URL(database.url).pathname.slice(1);
  await query(database.url, `${CLOCK}; ALTER DATABASE ${name} SET search_path = public, pg_catalog`);
  db = store.openDatabase({ url: database.url, poolSize: 20 });
  await store.migrate(db);
});
afterAll(async () => {
  await db.close();
  await database.drop();
});

async function createStore(): Promise<Store> {
  const fixed = {
    uuid: randomUUID(),
    subscription: { events: ['a'] },
    request: { url: 'http://unused.invalid' },
  };
  let webhook: store.StoredWebhook, fence: string;
  const rows = async () => {
    const found = await db.query<any>(ROWS, [webhook.id]);
    expect(found.filter(({ ended, queued }) => Boolean(ended) === queued)).toEqual([]);
    return found;
  };
  const uuidOf = async (id: number) => (await rows()).find((row) => row.id === id).uuid;
  const read = async (size: number, except: any[]) =>
    (
      await store.readLanes(db, owner, [{ lane: webhook.id, size, except: except.map(({ uuid }) => uuid) }])
    )[0];

  return {
    rows,
    read,
    setTime: (now) => db.query('UPDATE clock SET time = $1', [new Date(now)]),
    publish: (orderingKey, bytes) =>
      new Promise((published, failed) => {
        const event = {
          name: 'a',
          orderingKey: orderingKey || undefined,
          payload: toJson('x'.repeat(bytes - 2)),
        };
        const uuid = timeOrderedUuid(Date.now());
        const committed: Promise<unknown> = db.transaction(async (tx) => {
          await store.insertEvents(tx, [
            { uuid, event, deliveries: [{ lane: webhook.id, targeted: false }] },
          ]);
          const [{ id }] = await tx.query<any>('SELECT id::integer FROM deliveries WHERE event_uuid = $1', [
            uuid,
          ]);
          await new Promise<void>((commit) => published({ id, commit: () => (commit(), committed) }));
        });
        committed.catch(failed);
      }),
    ping: () =>
      db.transaction((tx) => store.queueTest(tx, webhook, 'ping', { name: 'ping', payload: toJson(1) })),
    save: (changed) =>
      db.transaction(async (tx) => {
        if (!changed) return store.deleteWebhook(tx, webhook.id);
        const definition = { ...fixed, ...changed };
        webhook = await (webhook
          ? store.updateWebhook(tx, keyring, webhook, definition)
          : store.createWebhook(tx, keyring, definition));
      }),
    pause: (until) =>
      until === undefined
        ? store.resumeLane(db, webhook.id)
        : store.pauseLane(db, webhook.id, until === Infinity ? undefined : new Date(until)),
    cancel: async (id) => store.cancelDelivery(db, webhook.id, await uuidOf(id)),
    retry: async (id, reset) => store.retryDelivery(db, webhook.id, await uuidOf(id), reset),
    replayFailures: (reset) =>
      db.transaction((tx) => replayStep(tx, { lane: webhook.id, statuses: ['failure'] }, reset)),
    async lane() {
      await store.takeArrivals(db);
      const [{ dueAt }] = await db.query<any>('SELECT due_at FROM lanes WHERE webhook_id = $1', [webhook.id]);
      return { ...(await read(0, [])), dueAt: dueAt?.getTime() };
    },
    async claim(size) {
      const [claim] = await store.claimLanes(db, owner, 1000, [{ lane: webhook.id, size }]);
      if (claim?.state !== 'taken') throw new Error(`The lane is ${claim?.state}`);
      fence = claim.fence;
      return claim.record;
    },
    record: async (step) =>
      (await store.recordSteps(db, owner, 1000, [{ lane: webhook.id, fence, ...step }]))[0],
    park: (deliveries) =>
      store.park(
        db,
        { lane: webhook.id, fence },
        deliveries.map(({ uuid }) => uuid),
      ),
    failBacklog: () => store.failOutstanding(db, webhook.id),
  };
}

test('a worker reads and records nothing of a lane whose lease the database does not know', async () => {
  const { save, claim } = await createStore();
  await save({ enabled: true, dialect: 'standard', delivery: {} });
  const { lane, revision, resets } = await claim(1);
  const read = async (by: string, fence: string) =>
    (await store.readLanes(db, by, [{ lane, fence, size: 1 }]))[0]?.lane;

  expect([await read(owner, '1'), await read(owner, '2'), await read(randomUUID(), '1')]).toEqual([
    lane,
    undefined,
    undefined,
  ]);
  const step = { lane, fence: '1', revision, resets, results: [], mayStart: true };
  expect(await store.recordSteps(db, randomUUID(), 1000, [step])).toMatchObject([{ state: 'lost' }]);
});

test('no history breaks a promise on Postgres either, whatever the seed', async () => {
  const met = new Set<string>();
  for (const seed of [1, 2, 3, 4]) {
    const numRuns = Number(process.env.STORE_RUNS ?? 6);
    const seen = await checkHistories(createStore, { seed, numRuns, endOnFailure: true });
    for (const [situation, count] of Object.entries(seen)) if (count > 0) met.add(situation);
  }
  expect([...met]).toEqual(
    expect.arrayContaining(['batches', 'parallel', 'parks', 'manualRetries', 'disabled', 'deleted']),
  );
}, 600_000);
