import { publishBatchToOutbox, publishToOutbox, rawJson } from '@hooklane/client';
import { runHooklane, waitFor } from '@hooklane/testkit';
import knex from 'knex';
import { type Stack, startStack } from '../test/stack.ts';
import { type Application, createApplication, finish, payloadsOf } from './test/application.ts';

let application: Application;
let stack: Stack;

beforeAll(async () => {
  application = await createApplication({ table: false });
  const { stdout } = await runHooklane(['outbox', 'sql']);
  await application.sql(stdout + stdout);
  stack = await startStack({ env: { HOOKLANE_OUTBOX_URL: application.url } });
});
afterEach(() => application.sql('DELETE FROM hooklane_outbox'));
afterAll(async () => {
  await stack?.stop();
  await application?.drop();
});

test('a row is delivered with its key order, digits and characters, and then deleted', async () => {
  const webhook = await stack.addWebhook();
  const payload = '{"b":12345678901234567890.10,"2":"\\u0000😀","1":1e400}';
  await application.insert(`\uFEFF{"name": "${webhook.event}",\r\n"payload": ${payload}}`);
  expect((await webhook.received())[0]!.text).toContain(`"data":${payload}`);
  expect(await application.drained()).toEqual([]);
});

test('the column takes what JSON functions give', async () => {
  const webhook = await stack.addWebhook();
  for (const type of ['json', 'jsonb']) {
    await application.sql(
      `INSERT INTO hooklane_outbox (event) VALUES (${type}_build_object('name', $1::text, 'payload', '${type}'))`,
      [webhook.event],
    );
  }
  expect(payloadsOf(await webhook.received(2))).toEqual(['json', 'jsonb']);
});

test('a rollback publishes nothing, and a late commit is neither skipped nor waited for', async () => {
  const webhook = await stack.addWebhook();
  const [late, undone] = [await application.begin(), await application.begin()];
  await late.insert({ name: webhook.event, payload: 'late' });
  await undone.insert({ name: webhook.event, payload: 'undone' });
  await application.insert({ name: webhook.event, payload: 'prompt' });
  await webhook.received(1);
  await finish(undone, 'ROLLBACK');
  await finish(late);
  await webhook.settled(2);
  expect(await application.drained()).toEqual([]);
  expect(payloadsOf(webhook.requests())).toEqual(['prompt', 'late']);
});

test("equal rows are two events, unless they give an id, which is the API's too", async () => {
  const webhook = await stack.addWebhook();
  const [anonymous, named] = [1, 2].map((payload) => ({ name: webhook.event, payload }));
  await application.insert(anonymous!, anonymous!, { ...named, id: 'twice' }, { ...named, id: 'twice' });
  expect(await application.drained()).toEqual([]);
  expect(await webhook.publish(2, { id: 'twice' })).toMatchObject({ duplicate: true });
  await webhook.settled(3);
  expect(payloadsOf(webhook.requests())).toEqual([1, 1, 2]);
});

test("invalid rows stay with the API's own words, and the rest pass them in order", async () => {
  const webhook = await stack.addWebhook({ delivery: { ordered: true } });
  await stack.api.post('/events').send({ id: 'taken', name: 'first' }).expect(202);
  await stack.api.put('/event-types/typed').send({ schema: { type: 'object', required: ['amount'] } });
  const invalid = [
    '{"name":"","target":7,"colour":"red"}',
    '{"name":',
    '',
    '[]',
    '{"name":"hooklane.webhook.paused"}',
    '{"id":"taken","name":"other"}',
    '{"name":"typed","payload":{}}',
    JSON.stringify({ name: 'large', payload: 'x'.repeat(1024 * 1024) }),
    '{"name":"a","b\\u0000\\ud800":1}',
  ];
  await application.insert(...invalid.flatMap((text, payload) => [text, { name: webhook.event, payload }]));

  const rows = await application.drained();
  expect(rows.map(({ event }) => event)).toEqual(invalid.map((text) => text.slice(0, 200)));
  for (const [index, text] of invalid.entries()) {
    const { body } = await stack.api
      .post('/events')
      .type('json')
      .send(text || ' ');
    for (const message of body.error ? [body.error] : Object.values(body.errors).flat()) {
      expect(rows[index].error).toContain(message.replace(/.*column \d+/, ''));
    }
  }
  expect(rows.at(-1).error).toBe('b\\u0000\\ud800 is not a known member');
  expect(payloadsOf(await webhook.received(invalid.length))).toEqual([...invalid.keys()]);
});

test('a refused row is taken again when its event is changed, or its error cleared', async () => {
  const webhook = await stack.addWebhook();
  await stack.api.put(`/event-types/${webhook.event}`).send({ schema: { type: 'string' } });
  await application.insert({ name: webhook.event, payload: 1 }, { name: webhook.event, payload: 2 });
  const [first] = await application.drained();

  const mended = JSON.stringify({ name: webhook.event, payload: 'one' });
  await application.sql('UPDATE hooklane_outbox SET event = $1 WHERE id = $2', [mended, first.id]);
  await webhook.received(1);
  await stack.api.delete(`/event-types/${webhook.event}`).expect(204);
  await application.sql('UPDATE hooklane_outbox SET error = NULL');
  expect(payloadsOf(await webhook.received(2))).toEqual(['one', 2]);
});

test('large rows are taken a few at a time', async () => {
  const padding = 'x'.repeat(900_000);
  await application.insert(
    ...[1, 2, 3, 4, 5, 6].map((id) => ({ id: `large-${id}`, name: 'large', payload: padding })),
  );
  expect(await application.drained()).toEqual([]);
  expect((await stack.api.get('/events?name=large')).body._embedded.events).toHaveLength(6);
});

test("the SDK's helper joins the transaction of a pg client or of knex", async () => {
  const webhook = await stack.addWebhook({ delivery: { ordered: true } });
  const event = (payload: unknown) => ({ name: webhook.event, payload });
  const client = await application.begin();
  const id = await publishToOutbox(client, event(rawJson('12345678901234567890')));
  await finish(client);

  const db = knex({ client: 'pg', connection: application.url });
  const undone = db.transaction(async (trx) => {
    await publishToOutbox(trx, event('undone'));
    throw new Error('Out of stock');
  });
  await expect(undone).rejects.toThrow('Out of stock');
  const batch = [{ ...event('why? $1 "\\'), id: 'own' }, JSON.stringify(event('text'))];
  const ids = await db.transaction((trx) => publishBatchToOutbox(trx, batch));
  await db.destroy();

  expect((await webhook.settled(3)).map(({ eventId }) => eventId)).toEqual([id, 'own', ids[1]]);
  expect(webhook.requests()[0]!.text).toContain('"data":12345678901234567890');
  expect(payloadsOf(webhook.requests()).slice(1)).toEqual(['why? $1 "\\', 'text']);
  await expect(publishToOutbox({} as any, event(1))).rejects.toThrow('a pg client or a knex transaction');
  await expect(publishToOutbox(client, '[]')).rejects.toThrow('must be an object');
});

test("depth, age and refusals are in the metrics and the statistics, but not in a tenant's", async () => {
  await application.insert('[]');
  await application.drained();
  // A row that somebody has locked is passed over, and so stays to be counted.
  await stack.stopWorkers();
  await application.sql(
    `INSERT INTO hooklane_outbox (event, created_at) VALUES ('{"name":"held"}', now() - interval '1 hour')`,
  );
  const holder = await application.begin();
  await holder.query('SELECT FROM hooklane_outbox FOR UPDATE');
  const worker = await stack.addWorker();
  await application.insert({ name: 'passing' });

  const { host, pathname } = new URL(application.url);
  const outbox = await waitFor(async () => {
    const { outboxes } = (await stack.api.get('/stats')).body;
    return outboxes.find(({ waiting }: any) => waiting === 1);
  });
  expect(outbox).toMatchObject({ name: host + pathname, refused: 1, error: null });
  expect(Math.round((Date.now() - Date.parse(outbox.oldestWaitingAt)) / 600_000)).toBe(6);

  const { text } = await stack.api.get('/metrics');
  const gauge = (name: string) =>
    Number(new RegExp(`^hooklane_outbox_${name}\\{.*\\} (.*)`, 'm').exec(text)?.[1]);
  expect(['refused_rows', 'up'].map(gauge)).toEqual([1, 1]);
  expect(gauge('depth')).toBeGreaterThanOrEqual(1);
  expect(gauge('age_seconds')).toBeGreaterThanOrEqual(3600);
  await waitFor(async () =>
    /^hooklane_outbox_events_total\{.*"stored"\} 1$/m.test(
      await (await fetch(`${worker.url}/metrics`)).text(),
    ),
  );

  const { key } = (await stack.api.post('/api-keys').send({ name: 'acme', scopes: ['read'], target: 'acme' }))
    .body;
  expect((await stack.as(key).get('/stats').expect(200)).body.outboxes).toEqual([]);
  await finish(holder);
});
