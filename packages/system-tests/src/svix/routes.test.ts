import { createPublicKey, generateKeyPairSync, randomBytes, verify } from 'node:crypto';
import { ROUTES } from '@hooklane/api';
import { query, rawRequest, waitFor } from '@hooklane/testkit';
import { messageInRaw } from 'svix';
import { nameOf } from '../test/resources.ts';
import { idOfKind, idsOf, refusal, useSvix, verified } from './test/sdk.ts';

const { stack, svix, svixAs, calls, addApp, addEndpoint, send } = useSvix();

const newSecret = () => `whsec_${randomBytes(24).toString('base64')}`;
const statusOf = async (call: Promise<unknown>) => (await refusal(call)).status;
const lastStatus = () => calls.at(-1)!.status;

describe('an application', () => {
  test('is made, found by its id or uid, changed and deleted', async () => {
    const made = await svix.application.create({ name: 'Zoë', uid: 'zoe', metadata: { plan: 'large' } });
    expect([lastStatus(), made]).toMatchObject([201, { id: idOfKind('app'), name: 'Zoë', uid: 'zoe' }]);
    expect(await svix.application.get(made.id)).toEqual(made);
    expect(await svix.application.get('zoe')).toEqual(made);
    expect((await svix.application.list()).data).toContainEqual(made);

    expect(await svix.application.patch('zoe', { throttleRate: 5 })).toMatchObject({
      name: 'Zoë',
      metadata: { plan: 'large' },
      throttleRate: 5,
      rateLimit: 5,
    });
    const replaced = await svix.application.update('zoe', { name: 'Other' });
    expect(replaced).toMatchObject({ id: made.id, uid: 'zoe', name: 'Other', throttleRate: null });
    expect(replaced.metadata).toEqual({});

    await svix.application.delete('zoe');
    expect(await statusOf(svix.application.get(made.id))).toBe(404);
  });

  test('is made once for a uid, by a POST, a PUT or a message', async () => {
    const first = await svix.application.getOrCreate({ name: 'First', uid: 'once' });
    expect(await svix.application.getOrCreate({ name: 'Second', uid: 'once' })).toEqual(first);
    expect(lastStatus()).toBe(200);
    expect(await statusOf(svix.application.create({ name: 'Third', uid: 'once' }))).toBe(409);

    expect((await svix.application.update('put', { name: 'Put' })).uid).toBe('put');
    expect(lastStatus()).toBe(201);

    expect(await statusOf(send('late'))).toBe(404);
    await Promise.all([1, 2, 3].map(() => send('late', { application: { name: 'Late', uid: 'late' } })));
    expect((await svix.message.list('late')).data).toHaveLength(3);
  });

  test('keeps its endpoints and messages under a new uid, and leaves none to the next owner of the old', async () => {
    const app = await addApp();
    const endpoint = await addEndpoint(app);
    const before = await send(app, { eventId: 'first' });
    await endpoint.settled();
    await svix.application.patch(app, { uid: 'renamed' });
    const after = await send('renamed');
    await endpoint.received(2);
    expect(idsOf(await svix.message.list('renamed'))).toEqual([after.id, before.id]);
    expect((await svix.messageAttempt.listByMsg('renamed', 'first')).data).toHaveLength(1);
    expect(await statusOf(send('renamed', { eventId: 'first' }))).toBe(409);

    await svix.application.create({ name: 'Next', uid: app });
    expect([idsOf(await svix.message.list(app)), idsOf(await svix.endpoint.list(app))]).toEqual([[], []]);
  });

  test('gives its rate to the endpoints that have none', async () => {
    const app = await addApp({ throttleRate: 7 });
    const endpoints = [await addEndpoint(app), await addEndpoint(app, { throttleRate: 3 })];
    const rates = () =>
      Promise.all(
        endpoints.map(
          async ({ id }) => (await stack.api.get(`/webhooks/${id}`)).body.delivery?.rateLimit?.max,
        ),
      );
    expect(await rates()).toEqual([7, 3]);
    await svix.application.patch(app, { throttleRate: 9 });
    expect(await rates()).toEqual([9, 3]);
    await svix.application.patch(app, { throttleRate: null });
    expect(await rates()).toEqual([undefined, 3]);
  });
});

describe('an endpoint', () => {
  test('is made, found by its id or uid, changed and deleted', async () => {
    const [app, url] = [await addApp(), `${stack.receiver.url}/orders`];
    const given = {
      url,
      uid: 'orders',
      description: 'Orders',
      filterTypes: ['order.paid'],
      channels: ['north'],
      metadata: { team: 'shop' },
      throttleRate: 4,
    };
    const made = await svix.endpoint.create(app, given);
    expect([lastStatus(), made]).toMatchObject([201, { ...given, id: idOfKind('ep'), disabled: false }]);
    expect(await svix.endpoint.get(app, 'orders')).toEqual(made);
    expect((await svix.endpoint.list(app)).data).toEqual([made]);
    expect(await statusOf(svix.endpoint.create(app, given))).toBe(409);

    const change = { disabled: true, channels: null };
    expect(await svix.endpoint.patch(app, made.id, change)).toMatchObject({ ...given, ...change });
    expect(await svix.endpoint.update(app, 'orders', { url })).toMatchObject({
      id: made.id,
      description: '',
      disabled: false,
      filterTypes: null,
      throttleRate: null,
    });
    expect((await svix.endpoint.update(app, 'other', { url })).uid).toBe('other');
    expect(lastStatus()).toBe(201);

    await svix.endpoint.delete(app, 'orders');
    expect(await statusOf(svix.endpoint.get(app, made.id))).toBe(404);
    expect((await svix.endpoint.create(app, given)).uid).toBe('orders');
  });

  test("takes and gives its event types under both SDK versions' names", async () => {
    const { body } = await stack.api
      .post(`/api/v1/app/${await addApp()}/endpoint`)
      .send({ url: stack.receiver.url, eventTypes: ['order.paid'] })
      .expect(201);
    expect(body).toMatchObject({ eventTypes: ['order.paid'], filterTypes: ['order.paid'] });
  });

  test('gets the messages of its application that fit its types and channels', async () => {
    const app = await addApp();
    const filters = [
      {},
      { filterTypes: ['order.paid'] },
      { channels: ['north', 'east'] },
      { filterTypes: ['order.sent'], channels: ['north'] },
      { disabled: true },
    ];
    const endpoints = await Promise.all(filters.map((filter) => addEndpoint(app, filter)));
    await addEndpoint(await addApp());
    async function reached(message: object) {
      const { id } = await send(app, message);
      const ids = idsOf(await svix.messageAttempt.listAttemptedDestinations(app, id));
      expect((await stack.api.get(`/events/${id}`)).body.deliveries).toBe(ids.length);
      return endpoints.flatMap((endpoint, index) => (ids.includes(endpoint.id) ? index : []));
    }
    expect(await reached({})).toEqual([0, 1]);
    expect(await reached({ channels: ['north'] })).toEqual([0, 1, 2]);
    expect(await reached({ eventType: 'order.sent', channels: ['south'] })).toEqual([0]);
    expect(await reached({ eventType: 'order.sent', channels: ['south', 'north'] })).toEqual([0, 2, 3]);
  });

  test('sends its headers, and shows only the names of the secret ones', async () => {
    const app = await addApp();
    const { id, received } = await addEndpoint(app, { headers: { 'X-Old': '1' } });
    await svix.endpoint.updateHeaders(app, id, {
      headers: { 'X-Shop': 'a', 'X-Gone': 'b', Authorization: 'Bearer hidden' },
    });
    await svix.endpoint.patchHeaders(app, id, { headers: { 'X-New': 'c' }, deleteHeaders: ['x-gone'] });
    await svix.endpoint.patch(app, id, { description: 'The headers stay' });
    expect(await svix.endpoint.getHeaders(app, id)).toEqual({
      headers: { 'X-Shop': 'a', 'X-New': 'c' },
      sensitive: ['Authorization'],
    });
    await send(app);
    const { headers } = (await received())[0]!;
    expect(headers).toMatchObject({ 'x-shop': 'a', 'x-new': 'c', authorization: 'Bearer hidden' });
    expect([headers['x-old'], headers['x-gone']]).toEqual([undefined, undefined]);
  });

  test('signs with the secret that it was given, and after a rotation with both until the grace ends', async () => {
    const [app, first, third] = [await addApp(), newSecret(), newSecret()];
    const { id, received, requests } = await addEndpoint(app, { secret: first });
    const next = async () => {
      const count = requests().length + 1;
      await send(app);
      return (await received(count)).at(-1)!;
    };
    expect(await svix.endpoint.getSecret(app, id)).toEqual({ key: first });

    await svix.endpoint.rotateSecret(app, id, {});
    const { key: second } = await svix.endpoint.getSecret(app, id);
    expect(second).not.toBe(first);
    const during = await next();
    for (const key of [first, second]) expect(verified(key, during)).toEqual({ total: 120 });

    await svix.endpoint.rotateSecret(app, id, { key: third, gracePeriodSeconds: 0 });
    const after = await next();
    expect(await svix.endpoint.getSecret(app, id)).toEqual({ key: third });
    expect(verified(third, after)).toEqual({ total: 120 });
    expect(() => verified(second, after)).toThrow('No matching signature');
  });

  test('signs with Ed25519 if its secret is such a key, and shows only the public one', async () => {
    const { privateKey } = generateKeyPairSync('ed25519');
    const { d, x } = privateKey.export({ format: 'jwk' });
    const pair = Buffer.concat([d!, x!].map((part) => Buffer.from(part, 'base64url')));
    const app = await addApp();
    const { id, received } = await addEndpoint(app, { secret: `whsk_${pair.toString('base64')}` });
    expect((await svix.endpoint.getSecret(app, id)).key).toBe(`whpk_${pair.subarray(32).toString('base64')}`);
    await send(app);
    const { headers, text } = (await received())[0]!;
    const signed = Buffer.from(`${headers['svix-id']}.${headers['svix-timestamp']}.${text}`);
    const [version, signature] = String(headers['svix-signature']).split(',');
    const holds = verify(null, signed, createPublicKey(privateKey), Buffer.from(signature!, 'base64'));
    expect([version, holds]).toEqual(['v1a', true]);

    await svix.endpoint.rotateSecret(app, id, {});
    expect((await svix.endpoint.getSecret(app, id)).key).toMatch(/^whpk_/);
    await svix.endpoint.rotateSecret(app, id, { key: newSecret() });
    await send(app);
    const { key } = await svix.endpoint.getSecret(app, id);
    expect(verified(key, (await received(2))[1]!)).toEqual({ total: 120 });
  });

  test("is sent an event type's example, alone", async () => {
    await svix.eventType.create({
      name: 'cart.left',
      description: '',
      schemas: { 1: { examples: [{ cart: 1 }, { cart: 2 }] } },
    });
    const app = await addApp();
    const { id, received } = await addEndpoint(app);
    await addEndpoint(app);
    const message = await svix.endpoint.sendExample(app, id, { eventType: 'cart.left', exampleIndex: 1 });
    expect(message).toMatchObject({ id: idOfKind('msg'), eventType: 'cart.left', payload: { cart: 2 } });
    const request = (await received())[0]!;
    expect(request.headers['svix-id']).toBe(message.id);
    expect(verified((await svix.endpoint.getSecret(app, id)).key, request)).toEqual({ cart: 2 });
    expect(idsOf(await svix.messageAttempt.listAttemptedDestinations(app, message.id))).toEqual([id]);
  });

  test('counts its failures, and recovers those of a period', async () => {
    const app = await addApp();
    const { id, settled, answer, requests } = await addEndpoint(app, {}, () => 500);
    await send(app);
    await settled();
    const later = await send(app);
    await settled(2);
    const none = { success: 0, pending: 0, sending: 0, fail: 0, canceled: 0 };
    expect(await svix.endpoint.getStats(app, id)).toEqual({ ...none, fail: 2 });
    expect(await svix.endpoint.getStats(app, id, { since: later.timestamp })).toEqual({ ...none, fail: 1 });

    answer(() => 200);
    expect(await svix.endpoint.recover(app, id, { since: later.timestamp })).toMatchObject({
      id: idOfKind('qtask'),
      status: 'running',
      task: 'endpoint.recover',
    });
    await waitFor(async () => (await svix.endpoint.getStats(app, id)).success);
    expect(await svix.endpoint.getStats(app, id)).toEqual({ ...none, fail: 1, success: 1 });
    expect(requests().at(-1)!.headers['svix-id']).toBe(later.id);
  });
});

describe('a message', () => {
  test("reaches its receiver as the payload alone, which the SDK's Webhook verifies", async () => {
    const app = await addApp();
    const { id, received } = await addEndpoint(app);
    const payload = { to: 'Zoë 😀', note: '${event.id}\0' };
    const sent = await send(app, { payload, eventId: 'order/42', channels: ['north'] });
    expect([lastStatus(), sent]).toMatchObject([202, { id: idOfKind('msg'), eventId: 'order/42' }]);
    const request = (await received())[0]!;
    expect(request.headers).toMatchObject({ 'svix-id': sent.id, 'content-type': 'application/json' });
    expect(verified((await svix.endpoint.getSecret(app, id)).key, request)).toEqual(payload);

    expect(await svix.message.get(app, sent.id)).toEqual(sent);
    expect(await svix.message.get(app, 'order/42')).toEqual(sent);
    expect((await svix.message.list(app)).data).toEqual([sent]);
    expect((await svix.message.get(app, sent.id, { withContent: false })).payload).toEqual({});
  });

  test('keeps the order of its keys and every digit', async () => {
    const app = await addApp();
    const { received } = await addEndpoint(app);
    const payload = '{"b":1,"2":12345678901234567890.10}';
    const path = `/api/v1/app/${app}/msg`;
    const made = await stack.api.post(path).type('json').send(`{"eventType":"a","payload":${payload}}`);
    expect((await received())[0]!.text).toBe(payload);
    for (const { text } of [made, await stack.api.get(path)]) expect(text).toContain(payload);
  });

  test.each([
    ['{ "spaced" : 1 }', undefined, 'application/json', { spaced: 1 }],
    ['<order>Zoë</order>', 'application/xml', 'application/xml', { raw: '<order>Zoë</order>' }],
  ])('with the raw payload %s has that as its body', async (raw, given, type, shown) => {
    const app = await addApp();
    const { received } = await addEndpoint(app);
    const { id } = await svix.message.create(app, messageInRaw('order.paid', raw, given));
    expect((await received())[0]).toMatchObject({ text: raw, headers: { 'content-type': type } });
    expect((await svix.message.get(app, id)).payload).toEqual(shown);
  });

  test('shows its attempts, and is sent again on request under the same id', async () => {
    const app = await addApp();
    const endpoint = await addEndpoint(app, {}, (_, response) => response.writeHead(503).end('Busy'));
    const { id } = await send(app);
    await endpoint.settled();
    const failed = { status: 2, statusText: 'fail' };
    expect((await svix.messageAttempt.listAttemptedMessages(app, endpoint.id)).data).toMatchObject([
      { id, payload: { total: 120 }, nextAttempt: null, ...failed },
    ]);
    expect((await svix.messageAttempt.listAttemptedDestinations(app, id)).data).toMatchObject([
      { id: endpoint.id, url: endpoint.url, ...failed },
    ]);

    endpoint.answer((_, response) => response.end('Thanks'));
    await svix.messageAttempt.resend(app, id, endpoint.id);
    const attempts = await waitFor(async () => {
      const { data } = await svix.messageAttempt.listByMsg(app, id);
      return data.length === 3 && data;
    });
    const each = { id: idOfKind('atmpt'), msgId: id, endpointId: endpoint.id, url: endpoint.url };
    const scheduled = { ...each, ...failed, triggerType: 0, responseStatusCode: 503, response: 'Busy' };
    expect(attempts).toMatchObject([
      {
        ...each,
        status: 0,
        statusText: 'success',
        triggerType: 1,
        responseStatusCode: 200,
        response: 'Thanks',
      },
      scheduled,
      scheduled,
    ]);
    expect((await svix.messageAttempt.listByEndpoint(app, endpoint.id)).data).toEqual(attempts);
    for (const attempt of attempts)
      expect(await svix.messageAttempt.get(app, id, attempt.id)).toEqual(attempt);
    expect(endpoint.requests().map(({ headers }) => headers['svix-id'])).toEqual([id, id, id]);
  });

  test("loses its payload, or an attempt's response, on request", async () => {
    const app = await addApp();
    const { id: endpoint, settled } = await addEndpoint(app, {}, (_, response) => response.end('Private'));
    const { id } = await send(app);
    await settled();
    const [attempt] = idsOf(await svix.messageAttempt.listByMsg(app, id));
    await svix.messageAttempt.expungeContent(app, id, attempt!);
    expect((await svix.messageAttempt.get(app, id, attempt!)).response).toBe('EXPUNGED');
    expect((await svix.message.get(app, id)).payload).toEqual({ total: 120 });

    await svix.message.expungeContent(app, id);
    expect((await svix.message.get(app, id)).payload).toEqual({ expired: true });
    expect(await statusOf(svix.messageAttempt.resend(app, id, endpoint))).toBe(409);
    expect((await stack.api.get(`/events/${id}`).expect(200)).text).not.toContain('total');
  });

  test('loses its payload when its retention period ends', async () => {
    const app = await addApp();
    const [brief, kept] = [
      await send(app, { payloadRetentionHours: 2 }),
      await send(app, { payloadRetentionPeriod: 1 }),
    ];
    await query(stack.databaseUrl, `UPDATE svix_expiries SET expires_at = expires_at - interval '2 hours'`);
    await waitFor(async () => (await svix.message.get(app, brief.id)).payload.expired);
    expect((await svix.message.get(app, kept.id)).payload).toEqual({ total: 120 });
  });
});

test('an event type is made, changed, archived, brought back and removed', async () => {
  const name = 'user.joined';
  const given = {
    name,
    description: 'Somebody joined',
    schemas: { 1: { type: 'object', required: ['id'] } },
  };
  const listed = async (options = {}) =>
    (await svix.eventType.list(options)).data.find((type) => type.name === name);
  const made = await svix.eventType.create(given);
  expect([lastStatus(), made]).toMatchObject([201, { ...given, archived: false, deprecated: false }]);
  expect(await svix.eventType.get(name)).toEqual(made);
  expect([await listed(), await listed({ withContent: true })]).toEqual([{ ...made, schemas: null }, made]);
  expect(await statusOf(svix.eventType.create(given))).toBe(409);
  // As in Svix, a schema is only shown.
  await send(await addApp(), { eventType: name });

  expect(await svix.eventType.patch(name, { deprecated: true })).toMatchObject({
    ...given,
    deprecated: true,
  });
  expect(await svix.eventType.update(name, { description: 'New' })).toMatchObject({
    description: 'New',
    schemas: null,
    deprecated: false,
  });

  await svix.eventType.delete(name);
  expect([await listed(), await listed({ includeArchived: true })]).toMatchObject([
    undefined,
    { archived: true },
  ]);
  expect(await svix.eventType.create(given)).toMatchObject({ archived: false });
  await svix.eventType.delete(name, { expunge: true });
  expect(await statusOf(svix.eventType.get(name))).toBe(404);
});

test("portal access gives a link to Hooklane's portal, whose token works until it logs out", async () => {
  const app = await addApp();
  const { url, token } = await svix.authentication.appPortalAccess(app, {});
  expect(url).toBe(`${stack.url}/portal/#token=${token}`);
  const customer = svixAs(token);
  expect((await customer.endpoint.list(app)).data).toEqual([]);
  await customer.authentication.logout();
  expect(await statusOf(customer.endpoint.list(app))).toBe(401);
});

test('health needs no key', async () => {
  await svixAs('no key').health.get();
  for (const path of ['/api/v1/health', '/api/v1/health/', '/api/v1/health/ping']) {
    for (const method of ['GET', 'HEAD'])
      expect(await rawRequest(stack.url, { method, path })).toMatchObject({ status: 204 });
  }
});

test('by now the SDK has called every route with success, but for the one that it has no method for', () => {
  const uncalled = ROUTES.filter((route) => {
    const pattern = new RegExp(`^${route.path.replace(/:\w+/g, '[^/]+')}$`);
    const fits = ({ method, path, status }: (typeof calls)[number]) =>
      method === route.method && pattern.test(path) && status < 300;
    return route.path.startsWith('/api/v1/') && !calls.some(fits);
  });
  expect(uncalled.map(nameOf)).toEqual(['GET /api/v1/health/ping']);
});
