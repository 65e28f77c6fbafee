import { rawRequest } from '@hooklane/testkit';
import { CloudEvent, emitterFor, HTTP, httpTransport, Mode } from 'cloudevents';
import { useStack } from '../test/stack.ts';

const ADMIN_KEY = 'an-admin-key-for-cloudevents';
const BATCH = 'application/cloudevents-batch+json';
const stack = useStack({ env: { HOOKLANE_ADMIN_KEY: ADMIN_KEY } });

/** By the stock package's own transport. */
async function emit(event: CloudEvent<unknown>, mode: Mode, key = ADMIN_KEY) {
  const transport = httpTransport(`${stack.url}/events`);
  // It throws on a message with no body.
  const send = emitterFor(
    (message, options) => transport({ ...message, body: message.body ?? '' }, options),
    { binding: HTTP, mode },
  );
  const { body } = (await send(event, { headers: { authorization: `Bearer ${key}` } })) as { body: string };
  return JSON.parse(body);
}

describe.each([Mode.STRUCTURED, Mode.BINARY])('in %s mode', (mode) => {
  test('type, data and the extensions make the event', async () => {
    const webhook = await stack.addWebhook({ target: 'acme' });
    const given = { type: webhook.event, source: '/shop', data: { total: 'Zoë' }, partitionkey: 'order-1' };
    expect(await emit(new CloudEvent({ ...given, target: 'other' }), mode)).toMatchObject({ deliveries: 0 });
    const { id } = await emit(new CloudEvent({ ...given, target: 'acme' }), mode);

    expect(JSON.parse((await webhook.received())[0]!.text)).toMatchObject({
      type: given.type,
      data: given.data,
    });
    expect((await stack.api.get(`/events/${id}`).expect(200)).body).toMatchObject({
      orderingKey: 'order-1',
      cloudEvent: { attributes: { source: '/shop' } },
    });
  });

  test.each([
    ['JSON', 'application/json', { list: [1, 'two'] }],
    ['text', 'text/plain', 'Grüße'],
    ['bytes', 'application/octet-stream', new Uint8Array([0, 255, 128])],
    ['no data', undefined, undefined],
  ])(
    'a CloudEvent with %s reaches a receiver of CloudEvents as it was sent',
    async (_name, datacontenttype, data) => {
      const webhook = await stack.addWebhook({ dialect: 'cloudevents' });
      const sent = new CloudEvent({
        type: webhook.event,
        source: 'urn:shop',
        subject: 'order 1',
        region: 'eu',
        datacontenttype,
        data,
      });
      await emit(sent, mode);

      const [{ headers, text }] = (await webhook.received()) as [any];
      const received = HTTP.toEvent({ headers, body: text }) as CloudEvent<any>;
      const { id, source, type, subject, time, region } = sent;
      expect(received).toMatchObject({ id, source, type, subject, time, region });
      if (data instanceof Uint8Array) expect([...received.data]).toEqual([...data]);
      else expect(received.data).toEqual(data);
    },
  );

  test("a key needs the scope, and a tenant's stays within its target", async () => {
    const keyFor = async (given: object) =>
      (await stack.api.post('/api-keys').send({ name: 'a', ...given })).body.key;
    const [tenant, reader] = [
      await keyFor({ scopes: ['publish'], target: 'acme' }),
      await keyFor({ scopes: ['read'] }),
    ];
    const webhook = await stack.addWebhook({ target: 'acme' });
    const event = new CloudEvent({ type: webhook.event, source: '/shop' });

    for (const [key, more, status] of [
      ['hl_unknown', {}, 401],
      [reader, {}, 403],
      [tenant, { target: 'other' }, 403],
    ] as const) {
      const { headers, body } = HTTP[mode as 'binary'](event.cloneWith(more));
      await stack
        .as(key)
        .post('/events')
        .set(headers)
        .send(body as string)
        .expect(status);
    }
    expect(await emit(event, mode, tenant)).toMatchObject({ duplicate: false, deliveries: 1 });
  });
});

test('source and id together make a repeat, in whichever mode and at whatever time', async () => {
  const webhook = await stack.addWebhook();
  const event = new CloudEvent({ id: '1', source: '/a', type: webhook.event, data: { n: 1 } });
  const first = await emit(event, Mode.STRUCTURED);
  const later = event.cloneWith({ time: '2030-01-01T00:00:00Z' });
  expect(await emit(later, Mode.BINARY)).toMatchObject({ id: first.id, duplicate: true });
  expect(await emit(event.cloneWith({ source: '/b' }), Mode.BINARY)).toMatchObject({ duplicate: false });
  expect(await emit(event.cloneWith({ data: { n: 2 } }), Mode.BINARY)).toEqual({
    error: expect.stringContaining('other content'),
  });
  expect(await webhook.settled(2)).toHaveLength(2);
});

test.each(['/events', '/events/batch'])(
  'a batch to %s is stored in order, whole or not at all',
  async (path) => {
    const webhook = await stack.addWebhook({ delivery: { ordered: true } });
    // Together they are larger than one event may be.
    const events = ['a', 'b', 'c'].map(
      (letter) => new CloudEvent({ source: '/shop', type: webhook.event, data: letter.repeat(400_000) }),
    );
    const post = (list: unknown[]) => stack.api.post(path).type(BATCH).send(JSON.stringify(list));

    await post([...events, { specversion: '1.0', id: 'a', type: 'a' }]).expect(400, {
      errors: { 'events.3.source': ['is missing'] },
    });
    await post([]).expect(202, { events: [] });
    const { body } = await post([...events, events[0]]).expect(202);
    expect(body.events.map(({ duplicate }: any) => duplicate)).toEqual([false, false, false, true]);
    expect((await webhook.received(3)).map(({ text }) => JSON.parse(text).data[0])).toEqual(['a', 'b', 'c']);
  },
);

test('headers may be percent-encoded or plain UTF-8, and a body keeps its digits', async () => {
  const webhook = await stack.addWebhook({ target: 'Zoë & Co' });
  const body = '{"b":12345678901234567890.10,"2":1e400}';
  const targets = ['Zo%C3%AB%20&%20Co', Buffer.from('Zoë & Co').toString('latin1')];
  for (const [id, target] of targets.entries()) {
    const headers = {
      'CE-SpecVersion': '1.0',
      'ce-id': `${id}`,
      'ce-source': '/raw',
      'ce-type': webhook.event,
      'ce-target': target,
    };
    await rawRequest(stack.url, {
      path: '/events',
      body,
      headers: { ...headers, authorization: `Bearer ${ADMIN_KEY}` },
    });
  }
  for (const { text } of await webhook.received(2)) expect(text).toContain(`"data":${body}`);
});

test('what is not quite a CloudEvent is told why, and a plain event is taken under any JSON type', async () => {
  const post = () => stack.api.post('/events');
  await post()
    .set({ 'ce-id': '1', 'ce-source': '/a', 'ce-type': 'a' })
    .send({ total: 1 })
    .expect(400, { errors: { 'ce-specversion': ['is missing'] } });
  await post().type('application/cloudevents+avro').send('a').expect(415);
  await post()
    .type(BATCH)
    .send('{}')
    .expect(400, { errors: { body: ['must be an array'] } });
  for (const type of ['application/cloudevents+json', BATCH]) {
    await post().type(type).set('ce-type', 'ignored').send('{"name":"plain"}').expect(202);
  }
});
