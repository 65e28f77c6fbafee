import { randomBytes } from 'node:crypto';
import { timeOrderedUuid, toJson } from '@hooklane/core';
import { buildIndexes, erasePayload, insertEvents, openDatabase } from '@hooklane/store';
import { query, waitFor } from '@hooklane/testkit';
import pg from 'pg';
import { useStack } from '../test/stack.ts';
import { arrivals, attempted, holdNext, publishAll, range } from './test/lanes.ts';

const stack = useStack({ env: { HOOKLANE_PAUSE_AFTER: '0' } });

const sql = (text: string, values?: unknown[]) => query<any>(stack.databaseUrl, text, values);
const noise = (bytes: number) => randomBytes(bytes / 2).toString('hex');

async function withStore<Result>(work: (db: any) => Promise<Result>) {
  const db = openDatabase({ url: stack.databaseUrl, poolSize: 1 });
  return work(db).finally(db.close);
}

const OF_EVENT = 'event_uuid = (SELECT uuid FROM events WHERE key = $1)';

/** The bytes that are stored of what was said about an event. */
async function saidAbout(id: string) {
  const [{ bytes }] = await sql(
    `SELECT coalesce(sum(octet_length(sealed)), 0)::integer AS bytes FROM (
       SELECT transcript FROM attempts JOIN deliveries ON uuid = delivery_uuid WHERE ${OF_EVENT}
       UNION ALL SELECT sealed FROM attempt_parts WHERE ${OF_EVENT}) AS said(sealed)`,
    [id],
  );
  return bytes;
}

const erase = async (id: string) => {
  const [{ uuid }] = await sql('SELECT uuid FROM events WHERE key = $1', [id]);
  await withStore((db) => erasePayload(db, uuid));
};

test.each([
  ['the payload in an envelope', {}, 0],
  ['the payload in another form', { dialect: 'launchpad' }, 0],
  ['a large template', { request: { body: { own: noise(8000), n: '${event.payload.n}' } } }, 5000],
])(
  'ten attempts with %s keep it once, and show it after an edit and a rotation',
  async (_, definition, ownBytes) => {
    const webhook = await stack.addWebhook(
      { ...definition, delivery: { retrySchedule: Array(9).fill(0) } },
      () => 500,
    );
    const { id } = await webhook.publish({ n: 1, text: noise(8000) });
    const [{ uuid }] = await webhook.settled();
    await stack.api.post(`${webhook.href}/secret/rotate`).expect(200);
    await webhook.edit({ request: { url: `${webhook.url}/new`, headers: { 'x-new': '1' } } });

    const { attempts } = await stack.delivery(uuid);
    expect(attempts.map(({ request }) => request.body)).toEqual(webhook.requests().map(({ text }) => text));
    expect(attempts[9].request.headers).toMatchObject({
      'user-agent': webhook.requests()[9]!.headers['user-agent'],
    });
    expect(await saidAbout(id)).toBeLessThan(4000 + ownBytes);
  },
);

test('an attempt that is in flight when its payload is erased leaves nothing behind', async () => {
  const webhook = await stack.addWebhook({ dialect: 'launchpad' });
  const held = holdNext(webhook);
  const { id } = await webhook.publish({ text: noise(2000) });
  await held.arrived;
  await erase(id);
  held.answer(500);

  expect(await attempted(webhook, 1)).toMatchObject([{ failureReason: 'erased' }]);
  expect(await saidAbout(id)).toBe(0);
  expect(await sql('SELECT payload, packed FROM events WHERE key = $1', [id])).toEqual([
    { payload: null, packed: null },
  ]);
});

test('erasing one event of a batch erases all that was said in it, and no other payload', async () => {
  const echo = (request, response) => void response.end(request.text);
  const webhook = await stack.addWebhook({ delivery: { batch: {} } }, echo);
  await publishAll(stack, webhook, ['kept', 'private']);
  const [kept, erased] = await webhook.settled(2);
  await erase(erased.eventId);

  const shown = await stack.delivery(kept.uuid);
  expect(shown).toMatchObject({ payload: 'kept', attempts: [{ statusCode: 200 }] });
  expect(JSON.stringify(shown)).not.toContain('private');
  expect(await saidAbout(kept.eventId)).toBe(0);
});

test('a delivery that commits late is sent, and before the next of its key', async () => {
  const webhook = await stack.addWebhook({ delivery: { ordered: true } });
  const [{ lane }] = await sql('SELECT id AS lane FROM webhooks WHERE uuid = $1', [webhook.uuid]);
  const event = { name: webhook.event, payload: toJson('late') };
  await withStore((db) =>
    db.transaction(async (tx) => {
      await insertEvents(tx, [
        { uuid: timeOrderedUuid(Date.now()), event, deliveries: [{ lane, targeted: false }] },
      ]);
      await publishAll(stack, webhook, range(50));
      await webhook.settled(50);
    }),
  );
  await webhook.publish('next');
  await webhook.settled(52);
  expect(arrivals(webhook).slice(-2)).toEqual(['late', 'next']);
});

test('a fan-out that is too large for a group is stored whole, beside small events', async () => {
  await stack.stopWorkers();
  const [model, small] = [await stack.addWebhook({ events: ['wide'] }), await stack.addWebhook()];
  await sql(
    `WITH copies AS (
       INSERT INTO webhooks (uuid, enabled, dialect, subscription, ordered, sealed, transient)
       SELECT uuid || n, enabled, dialect, subscription, ordered, sealed, transient
       FROM webhooks, generate_series(1, 2099) AS n WHERE uuid = $1 RETURNING id
     ), lane AS (INSERT INTO lanes (webhook_id, paused_by_hand_until) SELECT id, 'infinity' FROM copies)
     INSERT INTO routes SELECT key, copies.id FROM copies, routes JOIN webhooks ON id = webhook_id WHERE uuid = $1`,
    [model.uuid],
  );
  const wide = () => stack.api.post('/events').send({ id: 'wide', name: 'wide' }).expect(202);
  const [first, second, other] = await Promise.all([wide(), wide(), small.publish()]);

  expect([first.body.deliveries, second.body.deliveries, other.deliveries]).toEqual([2100, 2100, 1]);
  expect([first.body.duplicate, second.body.duplicate].sort()).toEqual([false, true]);
  expect(
    await sql(`SELECT count(DISTINCT webhook_id)::integer FROM deliveries WHERE event_name = 'wide'`),
  ).toEqual([{ count: 2100 }]);
  await sql(`DELETE FROM deliveries WHERE event_name = 'wide'`);
});

test('payloads go before their records, but not while a delivery needs them', async () => {
  await stack.addWorker({ HOOKLANE_PAYLOAD_RETENTION: '300ms' });
  const [waiting, done] = [
    await stack.addWebhook({ delivery: { retrySchedule: [3600] } }, () => 500),
    await stack.addWebhook(),
  ];
  await waiting.publish('needed');
  const { id } = await done.publish('finished', { id: 'erased-by-age' });
  const [[pending], [finished]] = [await attempted(waiting, 1), await done.settled()];
  await waitFor(async () => (await saidAbout(id)) === 0);

  expect(await stack.delivery(finished.uuid)).toMatchObject({
    status: 'success',
    payload: null,
    attempts: [{ statusCode: 200 }],
  });
  expect(await stack.delivery(pending.uuid)).toMatchObject({
    payload: 'needed',
    attempts: [{ request: {} }],
  });
  expect(await done.publish('finished', { id })).toMatchObject({ duplicate: true });
  await stack.stopWorkers();
});

test('an index that a migration left is built in the background, also after a build that was cut off', async () => {
  await sql(`CREATE INDEX outdated ON deliveries (kind, id)`);
  await sql(`INSERT INTO unbuilt_indexes VALUES ('wanted', 'deliveries (kind)', 'outdated')`);
  const indexes = () =>
    sql(`SELECT indexrelid::regclass::text AS name, indisvalid AS valid FROM pg_index
         WHERE indexrelid IN (to_regclass('wanted'), to_regclass('outdated')) ORDER BY 1`);
  const writer = new pg.Client(stack.databaseUrl);
  await writer.connect();
  await writer.query('BEGIN; LOCK deliveries IN ROW EXCLUSIVE MODE');
  const stop = new AbortController();
  const cutOff = withStore((db) => buildIndexes(db, stop.signal));
  await waitFor(async () => (await indexes()).length === 2);
  stop.abort();
  expect(await cutOff).toEqual([]);
  await waitFor(
    async () =>
      (await sql(`SELECT FROM pg_stat_progress_create_index WHERE datname = current_database()`)).length ===
      0,
  );
  await writer.end();
  expect(await indexes()).toContainEqual({ name: 'wanted', valid: false });

  await stack.addWorker();
  await waitFor(async () => (await sql('SELECT FROM unbuilt_indexes')).length === 0);
  expect(await indexes()).toEqual([{ name: 'wanted', valid: true }]);
});
