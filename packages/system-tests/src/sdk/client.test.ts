import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  AccessError,
  type Client,
  ConflictError,
  createClient,
  jsonTextOf,
  NotFoundError,
  rawJson,
  TooLargeError,
  ValidationError,
} from '@hooklane/client';
import { packageRoot } from '@hooklane/runtime';
import { useStack } from '../test/stack.ts';

const apiKey = 'an-admin-key-that-is-long-enough';
const stack = useStack({ env: { HOOKLANE_ADMIN_KEY: apiKey } });
const called: string[] = [];
let hooklane: Client;

/** A client whose first answer is lost after the API has done the work. */
function losingFirstAnswer(): Client {
  let lost = false;
  const lossy: typeof fetch = async (...request) => {
    const response = await fetch(...request);
    if (lost) return response;
    lost = true;
    await response.text();
    throw new TypeError('fetch failed', { cause: { code: 'ECONNRESET' } });
  };
  return createClient({ url: stack.url, apiKey, fetch: lossy });
}

beforeAll(() => {
  const recording: typeof fetch = (url, init) => {
    called.push(`${init!.method} ${new URL(String(url)).pathname}`);
    return fetch(url, init);
  };
  hooklane = createClient({ url: `${stack.url}/`, apiKey, fetch: recording });
});

test('manages a webhook from its creation to its deletion', async () => {
  const definition = { events: ['life.*'], request: { url: `${stack.receiver.url}/life` } };
  const { uuid } = await hooklane.webhooks.create(JSON.stringify(definition));
  await hooklane.webhooks.put(uuid, { ...(await hooklane.webhooks.get(uuid)), description: 'A life' });
  expect(await hooklane.webhooks.list({ search: 'a life' }).all()).toMatchObject([
    { uuid, status: { pending: 0 } },
  ]);
  expect(await hooklane.webhooks.preview({ webhook: definition, event: '{"name":"x"}' })).toMatchObject({
    fires: false,
  });
  expect(await hooklane.webhooks.execute(uuid)).toMatchObject({ success: true });
  expect(await hooklane.webhooks.executeDefinition(definition)).toMatchObject({ success: true });
  expect(await hooklane.webhooks.ping(uuid)).toMatchObject({ eventName: 'ping' });
  expect(await hooklane.webhooks.resume(uuid)).toMatchObject({ paused: false });
  expect(await hooklane.webhooks.status(uuid)).toMatchObject({ paused: false });

  expect(await hooklane.secrets.rotate(uuid)).toBe(await hooklane.secrets.get(uuid));
  await hooklane.secrets.set(uuid, 'my own');
  await expect(hooklane.secrets.get(uuid)).rejects.toThrow(AccessError);
  await hooklane.webhooks.delete(uuid);
  await expect(hooklane.webhooks.delete(uuid)).rejects.toThrow(NotFoundError);
});

test('pages through deliveries, asks for no page too many, and sends them again', async () => {
  const webhook = await stack.addWebhook({ delivery: { retrySchedule: [] } }, () => 500);
  await hooklane.events.publishBatch([1, 2, 3, 4, 5].map((n) => ({ id: `page-${n}`, name: webhook.event })));
  const [{ uuid }] = await webhook.settled(5);

  const failures = hooklane.deliveries.list({
    webhook: webhook.uuid,
    status: ['failure'],
    since: new Date(0),
    limit: 2,
  });
  const ids = [];
  for await (const { eventId } of failures) ids.push(eventId);
  expect(ids).toEqual(['page-5', 'page-4', 'page-3', 'page-2', 'page-1']);
  const before = called.length;
  expect(await failures.all(3)).toHaveLength(3);
  expect(called.length - before).toBe(2);
  expect(await hooklane.events.list({ name: webhook.event, limit: 2 }).all()).toHaveLength(5);
  expect((await hooklane.deliveries.get(uuid)).attempts).toMatchObject([{ statusCode: 500 }]);
  expect(await hooklane.deliveries.logs(uuid)).toContain('500');

  webhook.handler = () => 200;
  await hooklane.deliveries.retry(uuid);
  expect(await hooklane.deliveries.replay(webhook.uuid, { until: new Date() })).toEqual({ count: 4 });
  await webhook.received(10);
});

test('pauses, cancels, sends what was missed and erases', async () => {
  await hooklane.events.publish({ id: 'missed', name: 'held' });
  const { uuid } = await stack.addWebhook({ events: ['held'] });
  const until = new Date(Date.now() + 3_600_000);
  expect(await hooklane.webhooks.pause(uuid, { until })).toMatchObject({ pausedUntil: until.toISOString() });
  await hooklane.events.publish({ name: 'held' });
  expect(await hooklane.deliveries.replay(uuid, { missing: true })).toEqual({ count: 1 });
  const [latest] = await hooklane.deliveries.list({ webhook: uuid }).all(1);
  expect(await hooklane.deliveries.cancel(latest!.uuid)).toMatchObject({ failureReason: 'cancelled' });
  expect(await hooklane.deliveries.cancelAll(uuid)).toEqual({ count: 1 });

  const [run] = await hooklane.runs.list({ webhook: uuid }).all();
  expect(await hooklane.runs.wait(run!.id)).toMatchObject({ action: 'cancel', done: 1 });
  expect(await hooklane.runs.stop(run!.id)).toMatchObject({ status: 'done' });
  await hooklane.events.erasePayload('missed');
  expect(await hooklane.events.get('missed')).toMatchObject({ erased: true });
});

test('large numbers and the trace reach the receiver, and an id may hold any character', async () => {
  const webhook = await stack.addWebhook({ dialect: 'pact', request: { body: '${event.payload}' } });
  const traceparent = '00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01';
  const payload = '{"b":12345678901234567890,"1":0.10000000000000000001}';
  const id = 'a/b?c#é %';
  await hooklane.events.publish(`\uFEFF{"id":"${id}","name":"${webhook.event}","payload":${payload}}`, {
    traceparent,
  });
  const [request] = await webhook.received();
  expect(request!.headers.traceparent).toBe(traceparent);
  const event = await hooklane.events.get(id);
  expect((await hooklane.events.nearMisses(id))[0]!.reasons).toEqual([
    expect.stringContaining(webhook.event),
  ]);
  expect(jsonTextOf(event)).toContain(payload);
  expect(event.payload).toEqual({ b: rawJson('12345678901234567890'), 1: rawJson('0.10000000000000000001') });
});

test('a lost answer makes no second event, batch or webhook, and no failed deletion', async () => {
  const webhook = await stack.addWebhook();
  const event = { name: webhook.event };
  expect(await losingFirstAnswer().events.publish(event)).toMatchObject({ duplicate: true });
  await losingFirstAnswer().events.publish(JSON.stringify({ ...event, id: null }));
  await losingFirstAnswer().events.publishBatch([event, JSON.stringify(event)]);
  expect(await webhook.deliveries()).toHaveLength(4);

  const definition = { description: 'Made once', events: ['never'], request: { url: webhook.url } };
  const { uuid } = await losingFirstAnswer().webhooks.create(definition);
  expect(await hooklane.webhooks.list({ search: 'Made once' }).all()).toHaveLength(1);
  await expect(losingFirstAnswer().webhooks.delete(uuid)).resolves.toBeUndefined();
});

test('each refusal has its own class', async () => {
  const { publish } = hooklane.events;
  await expect(publish({} as never)).rejects.toMatchObject({
    name: 'ValidationError',
    errors: { name: ['is missing'] },
  });
  await publish({ id: 'used', name: 'one' });
  await expect(publish({ id: 'used', name: 'other' })).rejects.toThrow(ConflictError);
  await expect(publish({ name: 'big', payload: 'x'.repeat(2 ** 20) })).rejects.toThrow(TooLargeError);
  await expect(hooklane.deliveries.list({ limit: 0 }).all()).rejects.toThrow(ValidationError);
  await expect(createClient({ url: stack.url, apiKey: '' }).me()).rejects.toThrow(AccessError);
});

test('manages keys and event types, and reads the state of the service', async () => {
  const { id, key } = await hooklane.apiKeys.create({ name: 'shop', scopes: ['read'], target: 'acme' });
  const basic = createClient({ url: stack.url.replace('//', `//any:${key}@`), apiKey: '' });
  expect(basic.url).toBe(stack.url);
  expect(await basic.me()).toMatchObject({ scopes: ['read'], target: 'acme' });
  expect(await hooklane.apiKeys.list().all()).toMatchObject([{ id }]);
  await hooklane.apiKeys.revoke(id);
  expect(await hooklane.audit({ subject: id }).all()).toHaveLength(2);

  const link = await hooklane.portalLinks.create({ target: 'acme' });
  expect(await hooklane.portalLinks.list({ target: 'acme' }).all()).toMatchObject([{ id: link.id }]);
  await hooklane.portalLinks.revoke(link.id);

  await hooklane.eventTypes.put('a:b', { example: { n: 1 } });
  expect(await hooklane.eventTypes.list().all()).toContainEqual(await hooklane.eventTypes.get('a:b'));
  await hooklane.eventTypes.delete('a:b');

  expect(await hooklane.me()).toMatchObject({ scopes: ['admin'] });
  expect(await hooklane.stats({ period: '1h' })).toMatchObject({ liveWorkers: 1, period: '1h' });
  expect(await hooklane.health()).toMatchObject({ status: 'ok' });
  expect(await hooklane.readiness()).toMatchObject({ checks: { postgres: true } });
  expect(await hooklane.metrics()).toContain('hooklane_build_info');
  expect(await hooklane.openApi()).toMatchObject({ openapi: '3.1.0' });
});

test("the tests above called every route but Pact's and Svix's, and those that repeat another", () => {
  const repeats = /^POST \/webhooks$|^\w+ \/webhook\/|\/deliveries$/;
  const pactsOwn = /^GET \/(diagnostic|doc|problems)\//;
  const { paths } = JSON.parse(readFileSync(join(packageRoot(), 'docs/openapi.json'), 'utf8'));
  const missing = Object.entries<object>(paths)
    .flatMap(([path, methods]) =>
      Object.entries(methods).flatMap(([method, { tags }]) =>
        /^(Pact|Svix)/.test(tags[0]) ? [] : `${method.toUpperCase()} ${path}`,
      ),
    )
    .filter((route) => !repeats.test(route) && !pactsOwn.test(route))
    .filter(
      (route) => !called.some((call) => new RegExp(`^${route.replace(/\{\w+\}/g, '[^/]+')}$`).test(call)),
    );
  expect(missing).toEqual([]);
});
