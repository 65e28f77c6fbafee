import { query } from '@hooklane/testkit';
import supertest from 'supertest';
import { arrivals, range } from '../delivery/test/lanes.ts';
import { useStack } from '../test/stack.ts';

const stack = useStack();
let second: ReturnType<typeof supertest>;
beforeAll(async () => void (second = supertest((await stack.addApi()).url)));

const publish = (event: object, api: typeof second = stack.api) => api.post('/events').send(event);
const batch = (events: object[], api: typeof second = stack.api) =>
  api.post('/events/batch').send({ events });
const either = (index: number) => (index % 2 === 0 ? stack.api : second);
const stored = () =>
  query(stack.databaseUrl, 'SELECT (SELECT count(*) FROM events) AS events, count(*) FROM deliveries');

describe('an id', () => {
  test('makes a repeat harmless, in the body or in the header, and other content a conflict', async () => {
    const webhook = await stack.addWebhook();
    const event = { name: webhook.event, payload: 1 };
    const receipt = { id: 'a/b c', deliveries: 1 };
    expect((await publish({ ...event, id: 'a/b c' }).expect(202)).body).toMatchObject({
      ...receipt,
      duplicate: false,
    });
    const { body } = await publish(event).set('Idempotency-Key', 'a/b c').expect(202);
    expect(body).toMatchObject({ ...receipt, duplicate: true });

    for (const change of [{ payload: 2 }, { name: 'other' }, { consumer: { name: 'Foo' } }]) {
      await publish({ ...event, id: 'a/b c', ...change }).expect(409, /already used/);
    }
    await publish({ ...event, id: 'one' })
      .set('Idempotency-Key', 'another')
      .expect(400, /Idempotency-Key/);
    expect(await webhook.settled()).toHaveLength(1);
    const shown = await stack.api.get(new URL(body._links.self.href).pathname).expect(200);
    expect(shown.body).toMatchObject({
      payload: 1,
      _embedded: { triggeredWebhooks: [{ status: 'success' }] },
    });
  });

  test('counts within its target', async () => {
    const webhook = await stack.addWebhook();
    for (const target of [undefined, 'acme', 'globex']) {
      expect(await webhook.publish(target ?? 'none', { id: 'shared', target })).toMatchObject({
        duplicate: false,
      });
    }
    expect((await stack.api.get('/events/shared?target=acme').expect(200)).body.payload).toBe('acme');
    expect((await stack.api.get('/events/shared').expect(200)).body.payload).toBe('none');
  });

  test('is stored once when it arrives many times at once, at two APIs', async () => {
    const webhook = await stack.addWebhook();
    const events = range(8).map((index) => ({ id: `race-${index}`, name: webhook.event, payload: index }));
    const answers = await Promise.all([
      ...range(6).flatMap((round) => events.map((event) => publish(event, either(round)).expect(202))),
      batch(events).expect(202),
      batch(events.toReversed(), second).expect(202),
    ]);

    const receipts = answers.flatMap(({ body }) => body.events ?? body);
    expect(receipts.filter(({ duplicate }) => !duplicate)).toHaveLength(8);
    expect(await webhook.settled(8)).toHaveLength(8);
    expect(arrivals(webhook).sort()).toEqual(range(8));
  });

  test('goes to one of several contents that race for it', async () => {
    const answers = await Promise.all(
      range(10).map((index) => publish({ id: 'contested', name: 'x', payload: index }, either(index))),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([202, ...range(9).map(() => 409)]);
    const { body } = await stack.api.get('/events/contested').expect(200);
    expect(answers[body.payload]!.status).toBe(202);
  });

  test('is still a duplicate after its type has been given a schema that would refuse it', async () => {
    const event = { id: 'before-schema', name: 'tightened', payload: 'text' };
    await publish(event).expect(202);
    await stack.api
      .put('/event-types/tightened')
      .send({ schema: { type: 'object' } })
      .expect(201);

    expect((await publish(event).expect(202)).body).toMatchObject({ duplicate: true });
    await publish({ ...event, id: 'after-schema' }).expect(400, /payload/);
  });
});

describe('a batch', () => {
  test('gets a receipt for each event in order, and can be repeated under one key', async () => {
    const webhook = await stack.addWebhook();
    const twice = { id: 'twice', name: webhook.event, payload: 1 };
    const events = [{ name: webhook.event, payload: 0 }, twice, twice, { name: 'unheard' }];

    const first = await batch(events).set('Idempotency-Key', 'import').expect(202);
    expect(first.body.events).toMatchObject([
      { id: 'import-0', duplicate: false, deliveries: 1 },
      { id: 'twice', duplicate: false },
      { id: 'twice', duplicate: true },
      { duplicate: false, deliveries: 0 },
    ]);
    const again = await batch(events, second).set('Idempotency-Key', 'import').expect(202);
    expect(again.body.events).toEqual(events.map(() => expect.objectContaining({ duplicate: true })));
    await webhook.settled(2);
    expect(arrivals(webhook)).toEqual([0, 1]);
  });

  test('stores nothing if any part is refused', async () => {
    const webhook = await stack.addWebhook();
    await webhook.publish(0, { id: 'taken' });
    const good = { name: webhook.event };
    const before = await stored();

    const { body } = await batch([good, { payload: 1 }, { ...good, colour: 'red' }]).expect(400);
    expect(Object.keys(body.errors)).toEqual(['events.1.name', 'events.2.colour']);
    await batch([good, { ...good, id: 'taken' }]).expect(409, /events\.1/);
    await batch([
      { ...good, id: 'new' },
      { name: 'other', id: 'new' },
    ]).expect(409);
    await batch([good, { ...good, payload: 'x'.repeat(1_100_000) }]).expect(413, /1 MiB/);
    await batch(range(1001).map(() => good)).expect(413, /1,000/);
    await stack.api.post('/events').type('json').send('{"name":').expect(400);
    expect(await stored()).toEqual(before);
  });
});

test('requests that are refused, even by Postgres, do not fail those that share their statement', async () => {
  const webhook = await stack.addWebhook();
  await webhook.publish('first', { id: 'used' });
  await query(stack.databaseUrl, `ALTER TABLE events ADD CHECK (name <> 'poison')`);
  const odd = [{ id: 'used', name: 'other' }, { name: 'poison' }];
  const events = range(30).map((index) => odd[index % 10] ?? { name: webhook.event });

  const answers = await Promise.all(events.map((event) => supertest(stack.url).post('/events').send(event)));
  expect(answers.map(({ status }) => status)).toEqual(
    range(30).map((index) => [409, 500][index % 10] ?? 202),
  );
  expect(await webhook.settled(25)).toHaveLength(25);
});

test('an event that no webhook hears is stored all the same', async () => {
  const { body } = await publish({ name: 'unheard' }).expect(202);
  expect((await stack.api.get(`/events/${body.id}`).expect(200)).body).toMatchObject({
    deliveries: 0,
    payload: {},
    _embedded: { triggeredWebhooks: [] },
  });
});

test("a change through one API applies to another's very next event", async () => {
  const heard = async (name: string) => (await publish({ name }, second).expect(202)).body.deliveries;
  expect([await heard('first'), await heard('second')]).toEqual([0, 0]);

  const webhook = await stack.addWebhook({ events: ['first'] });
  expect([await heard('first'), await heard('second')]).toEqual([1, 0]);
  await webhook.edit({ events: ['second'] });
  expect([await heard('first'), await heard('second')]).toEqual([0, 1]);
  await webhook.edit({ enabled: false });
  expect(await heard('second')).toBe(0);
  await webhook.edit({ enabled: true });
  expect(await heard('second')).toBe(1);
  await stack.api.delete(webhook.href).expect(204);
  expect(await heard('second')).toBe(0);
});
