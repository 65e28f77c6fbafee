import { waitFor } from '@hooklane/testkit';
import type { Client, TestWebhook } from '../test/client.ts';
import { createKey } from '../test/resources.ts';
import { useStack } from '../test/stack.ts';

const stack = useStack({ env: { HOOKLANE_ADMIN_KEY: 'the-admin-key' } });
let acme: Client['api'];
let own: TestWebhook, theirs: TestWebhook, operators: TestWebhook;

beforeAll(async () => {
  acme = stack.as((await createKey(stack, ['admin'], 'acme')).key);
  own = await stack.addWebhook({ target: 'acme', firehose: true });
  theirs = await stack.addWebhook({
    target: 'globex',
    firehose: true,
    request: { password: 'theirs', username: 'u' },
  });
  operators = await stack.addWebhook({ firehose: true });
  for (const id of ['one', 'two', 'three']) await theirs.publish({ of: 'globex' }, { id });
  await acme.post('/events').send({ id: 'mine', name: 'made' }).expect(202);
  await Promise.all([own.settled(1), theirs.settled(3), operators.settled(4)]);
});

test("lists hold a tenant's own, and not the operator's deliveries of its events", async () => {
  const embedded = async (path: string) =>
    Object.values<any[]>((await acme.get(path).expect(200)).body._embedded)[0];
  expect(await embedded('/webhooks?embed=true')).toMatchObject([{ uuid: own.uuid }]);
  expect(await embedded('/events')).toMatchObject([{ id: 'mine', target: 'acme' }]);
  expect(await embedded('/triggered-webhooks')).toMatchObject([{ webhookUuid: own.uuid }]);
  expect(await embedded('/events/mine')).toMatchObject([{ webhookUuid: own.uuid }]);
  expect(await embedded('/api-keys')).toMatchObject([{ target: 'acme' }]);
  expect(await embedded('/audit')).toMatchObject([{ subject: own.uuid }, { action: 'key.created' }]);
  for (const path of [
    '/webhooks?embed=true&search=globex',
    '/events?id=one',
    '/triggered-webhooks?event=one',
    `/triggered-webhooks?webhook=${theirs.uuid}`,
    `/triggered-webhooks?webhook=${operators.uuid}`,
    `/audit?subject=${theirs.uuid}`,
  ]) {
    expect([path, await embedded(path)]).toEqual([path, []]);
  }
  await acme.get(operators.href).expect(404);
  await acme.get(`/triggered-webhooks/${(await operators.deliveries()).at(-1).uuid}`).expect(404);
});

test("statistics count a tenant's own deliveries, and name no worker", async () => {
  const { counts, series, webhooks, workers } = (await acme.get('/stats').expect(200)).body;
  expect(counts).toEqual({ not_run: 0, retrying: 0, success: 1, failure: 0 });
  expect(series.reduce((sum: number, { created }: any) => sum + created, 0)).toBe(1);
  expect(webhooks).toMatchObject([{ uuid: own.uuid }]);
  expect(workers).toEqual([]);
  expect((await stack.api.get('/stats')).body.counts.success).toBe(8);
});

test('naming another target is refused alike, whether it exists or not', async () => {
  for (const target of ['globex', 'nobody']) {
    const webhook = { target, firehose: true, request: { url: own.url } };
    const event = { target, name: 'made' };
    for (const request of [
      ...['/webhooks', '/events', '/events/one', '/triggered-webhooks', '/stats', '/audit'].map(
        (path) => () => acme.get(path).query({ target }),
      ),
      () => acme.post('/events').send(event),
      () => acme.post('/events/batch').send({ events: [{ name: 'made' }, event] }),
      () => acme.post('/webhooks').send(webhook),
      () => acme.put(own.href).send(webhook),
      () => acme.post('/webhooks/execute').send(webhook),
      () => acme.post(`${own.href}/execute`).send({ event }),
      () => acme.post('/webhooks/preview').send({ webhook }),
      () => acme.post('/api-keys').send({ name: 'wider', scopes: ['admin'], target }),
    ]) {
      await request().expect(403, { error: 'This key is limited to the target "acme"' });
    }
  }
});

test("an id that another tenant has used is new, and the other's event stays as it was", async () => {
  await acme.get('/events/one').expect(404);
  const { body } = await acme
    .post('/events')
    .send({ id: 'one', name: 'made', payload: { of: 'acme' } })
    .expect(202);
  expect(body.duplicate).toBe(false);
  expect((await acme.get('/events/one')).body.payload).toEqual({ of: 'acme' });
  expect((await stack.api.get('/events/one?target=globex')).body.payload).toEqual({ of: 'globex' });
  expect(await theirs.deliveries()).toHaveLength(3);
});

test('what a tenant makes or replaces without a target gets its own', async () => {
  const webhook = { events: ['never'], request: { url: own.url } };
  const { body } = await acme.post('/webhooks').send(webhook).expect(201);
  expect(body.target).toBe('acme');
  expect((await acme.put(`/webhooks/${body.uuid}`).send(webhook).expect(200)).body.target).toBe('acme');
  expect((await acme.post('/api-keys').send({ name: 'more', scopes: ['admin'] })).body.target).toBe('acme');
});

test("a preview treats another's uuid like one that names nothing", async () => {
  const webhook = { firehose: true, request: { url: theirs.url, username: 'u', password: '**********' } };
  const preview = (uuid: string) => acme.post('/webhooks/preview').send({ webhook, uuid });
  await preview(theirs.uuid).expect(400, (await preview('no-webhook-has-this-uuid')).body);
  await stack.api.post('/webhooks/preview').send({ webhook, uuid: theirs.uuid }).expect(200);
});

test("a tenant learns nothing of the operator's pacts by naming a pacticipant, or from a test", async () => {
  await stack.api.put('/pacts/provider/Payroll/consumer/Portal/version/v-secret').send({}).expect(201);
  const definition = (more?: object) => ({
    dialect: 'pact',
    request: { url: own.url, body: '${pactbroker.pactUrl} ${pactbroker.consumerVersionNumber}' },
    ...more,
  });
  expect((await stack.api.post('/webhooks/preview').send({ webhook: definition() })).text).toContain(
    'v-secret',
  );
  for (const name of ['Portal', 'Nobody', undefined]) {
    const webhook = definition({ consumer: name && { name } });
    const preview = await acme.post('/webhooks/preview').send({ webhook }).expect(200);
    const execution = await acme.post('/webhooks/execute').send(webhook).expect(200);
    expect(preview.text + execution.text).not.toMatch(/Payroll|v-secret/);
  }
  expect((await acme.get('/events')).text + (await acme.get('/triggered-webhooks')).text).not.toContain(
    'contract_',
  );
});

test('a webhook that moves to another tenant takes no history with it', async () => {
  const moved = await stack.addWebhook({ target: 'initech' });
  await moved.publish({ of: 'initech' });
  const [{ uuid }] = await moved.settled();
  await moved.edit({ target: 'acme' });
  expect((await acme.get(`${moved.href}/deliveries`)).body._embedded.triggeredWebhooks).toEqual([]);
  await acme.get(`/triggered-webhooks/${uuid}`).expect(404);
  await acme.post(`${moved.href}/replay`).send({ status: 'success' }).expect(202, { count: 0 });
});

test("a tenant does not hear of the trouble of another's webhook", async () => {
  const [listener, operator] = [
    await stack.addWebhook({ target: 'acme', events: ['hooklane.*'] }),
    await stack.addWebhook({ events: ['hooklane.*'] }),
  ];
  await theirs.edit({ enabled: false });
  await waitFor(() => operator.requests().some(({ text }) => text.includes(theirs.uuid)));
  expect(await listener.deliveries()).toEqual([]);
});
