import { createKey } from '../test/resources.ts';
import { idsOf, refusal, useSvix, verified } from './test/sdk.ts';

const { stack, svix, svixAs, addApp, addEndpoint, send } = useSvix();

const get = async (path: string) => (await stack.api.get(path).expect(200)).body;
const statusOf = async (call: Promise<unknown>) => (await refusal(call)).status;

describe("in Hooklane's own API", () => {
  test('an application is a target, an endpoint a webhook and a message an event', async () => {
    const app = await addApp();
    const endpoint = await addEndpoint(app, { description: 'Orders', filterTypes: ['order.paid'] });
    const { id } = await send(app, { eventId: 'one' });
    await endpoint.settled();
    expect(await get(`/webhooks/${endpoint.id}`)).toMatchObject({
      target: app,
      dialect: 'svix',
      description: 'Orders',
      events: [{ name: 'order.paid' }],
      request: { url: endpoint.url },
    });
    expect(await get(`/events/${id}`)).toMatchObject({
      name: 'order.paid',
      target: app,
      payload: { total: 120 },
    });
    expect((await get(`/triggered-webhooks?target=${app}`))._embedded.triggeredWebhooks).toMatchObject([
      { eventId: id, status: 'success' },
    ]);
    const audit = JSON.stringify(await get('/audit'));
    for (const action of ['application.created', 'webhook.created']) expect(audit).toContain(action);

    await svix.application.delete(app);
    await stack.api.get(`/webhooks/${endpoint.id}`).expect(404);
  });

  test('an application with no uid has its id as its target', async () => {
    const { id } = await svix.application.create({ name: 'No uid' });
    expect((await get(`/webhooks/${(await addEndpoint(id)).id}`)).target).toBe(id);
  });

  test('an event type is in the catalogue, and the other way round', async () => {
    await svix.eventType.create({
      name: 'from.svix',
      description: 'Theirs',
      schemas: { 1: { examples: [{ a: 1 }] } },
    });
    expect(await get('/event-types/from.svix')).toMatchObject({ description: 'Theirs', example: { a: 1 } });
    await stack.api.put('/event-types/from.us').send({ description: 'Ours', schema: { type: 'object' } });
    expect(await svix.eventType.get('from.us')).toMatchObject({
      description: 'Ours',
      schemas: { 1: { type: 'object' } },
    });
  });

  test("the target's own webhooks and events are endpoints and messages", async () => {
    const app = await addApp();
    const endpoint = await addEndpoint(app);
    const webhook = await stack.addWebhook({ target: app });
    const { id } = await webhook.publish({ from: 'us' });
    const request = (await endpoint.received())[0]!;
    expect(verified((await svix.endpoint.getSecret(app, endpoint.id)).key, request)).toEqual({ from: 'us' });
    expect(idsOf(await svix.endpoint.list(app))).toEqual([webhook.uuid, endpoint.id]);
    expect((await svix.message.list(app)).data).toMatchObject([{ id, payload: { from: 'us' } }]);
  });

  test('what Svix has no member for outlives a change through Svix', async () => {
    const app = await addApp();
    const webhook = await stack.addWebhook({
      target: app,
      secret: `whsec_${btoa('a secret that we were given')}`,
      request: { username: 'user', password: 'hidden', body: { sum: '${event.payload.total}' } },
      delivery: { ordered: true },
    });
    await svix.endpoint.update(app, webhook.uuid, { url: webhook.url, description: 'Changed' });
    expect(await get(webhook.href)).toMatchObject({
      dialect: 'standard',
      description: 'Changed',
      delivery: { ordered: true },
    });
    await send(app);
    expect((await webhook.received())[0]).toMatchObject({
      text: '{"sum":120}',
      headers: { authorization: `Basic ${btoa('user:hidden')}` },
    });
    expect(await statusOf(svix.endpoint.getSecret(app, webhook.uuid))).toBe(403);
  });

  test("the operator's own webhook gets a message too, and the application never sees that", async () => {
    const app = await addApp();
    const operators = await stack.addWebhook({ events: ['watched'] });
    const { id } = await send(app, { eventType: 'watched' });
    await operators.settled();
    expect((await svix.messageAttempt.listByMsg(app, id)).data).toEqual([]);
    expect((await svix.messageAttempt.listAttemptedDestinations(app, id)).data).toEqual([]);
  });
});

describe('a key with a target', () => {
  const tenant = async (target: string) => svixAs((await createKey(stack, ['admin'], target)).key);

  test('makes, lists and uses only the application of that target', async () => {
    const [acme, other] = [await tenant('acme'), await addApp()];
    const made = await acme.application.create({ name: 'Acme' });
    expect(made.uid).toBe('acme');
    expect((await acme.application.list()).data).toEqual([made]);
    await acme.message.create(made.id, { eventType: 'a', payload: {} });

    expect(await statusOf(acme.application.get(other))).toBe(404);
    expect(await statusOf(acme.application.update('unborn', { name: 'a' }))).toBe(404);
    expect(
      await statusOf(
        acme.message.create('unborn', { eventType: 'a', payload: {}, application: { name: 'a' } }),
      ),
    ).toBe(404);
    for (const call of [
      () => acme.application.getOrCreate({ name: 'a', uid: other }),
      () => acme.application.patch('acme', { uid: 'wider' }),
      () => acme.application.patch('acme', { uid: null }),
    ]) {
      expect(await refusal(call())).toMatchObject({ status: 403, body: { code: 'insufficient_access' } });
    }
  });

  test("cannot reach another's endpoint, message or attempt through its own application", async () => {
    const [own, other] = [await addApp(), await addApp()];
    const theirs = await addEndpoint(other);
    const { id } = await send(other);
    await theirs.settled();
    const [attempt] = idsOf(await svix.messageAttempt.listByMsg(other, id));
    const [sdk, message] = [await tenant(own), await send(own)];
    for (const call of [
      () => sdk.endpoint.getSecret(own, theirs.id),
      () => sdk.endpoint.delete(own, theirs.id),
      () => sdk.message.get(own, id),
      () => sdk.messageAttempt.get(own, message.id, attempt!),
      () => sdk.messageAttempt.resend(own, message.id, theirs.id),
    ]) {
      expect(await statusOf(call())).toBe(404);
    }
  });
});

describe('a portal token', () => {
  const customerOf = async (app: string, options = {}) =>
    svixAs((await svix.authentication.appPortalAccess(app, options)).token);

  test("manages its application's endpoints, and sends no message", async () => {
    const app = await addApp();
    const customer = await customerOf(app);
    const { id } = await customer.endpoint.create(app, { url: stack.receiver.url });
    expect(await customer.endpoint.getSecret(app, id)).toEqual(await svix.endpoint.getSecret(app, id));
    expect(await statusOf(customer.message.create(app, { eventType: 'a', payload: {} }))).toBe(403);
    expect(await statusOf(customer.endpoint.list(await addApp()))).toBe(404);
  });

  test('sees no message that its endpoints were not sent', async () => {
    const app = await addApp();
    const { id } = await send(app);
    expect(await statusOf((await customerOf(app)).message.get(app, id))).toBe(403);
  });

  test.each([{ readOnly: true }, { capabilities: ['ViewBase'] }])(
    'made with %j only reads',
    async (options) => {
      const app = await addApp();
      const { id } = await addEndpoint(app, { url: `${stack.receiver.url}/?token=hidden` });
      const customer = await customerOf(app, options);
      expect((await customer.endpoint.get(app, id)).url).not.toContain('hidden');
      expect(await statusOf(customer.endpoint.delete(app, id))).toBe(403);
      expect(await statusOf(customer.endpoint.getSecret(app, id))).toBe(403);
    },
  );

  test('is one of our links, with the expiry that was asked for and the svix dialect', async () => {
    const { token } = await svix.authentication.appPortalAccess('new', {
      application: { name: 'New' },
      expiry: 7200,
    });
    const { body } = await stack.as(token).get('/me').expect(200);
    expect(body).toMatchObject({ target: 'new', portalLink: { dialect: 'svix' } });
    expect(Math.round((Date.parse(body.portalLink.expiresAt) - Date.now()) / 3_600_000)).toBe(2);
  });

  test("ends when its application's uid changes or the application goes", async () => {
    const [moved, gone] = [await addApp(), await addApp()];
    const customers = [await customerOf(moved), await customerOf(gone)];
    await svix.application.patch(moved, { uid: 'moved' });
    await svix.application.delete(gone);
    for (const customer of customers) expect(await statusOf(customer.eventType.list())).toBe(401);
  });
});
