import { freePort, type Receiver, startReceiver } from '@hooklane/testkit';
import { type Client, createClient } from './client.ts';
import { ApiError, ConnectionError } from './errors.ts';
import { retryAfterMs, retryDelay } from './retry.ts';

let server: Receiver;
let client: Client;
beforeEach(async () => {
  server = await startReceiver();
  client = createClient({ url: server.url, apiKey: '', retries: 1 });
});
afterEach(() => server.close());

function answerWith(...answers: [status: number, headers?: Record<string, string>, body?: string][]) {
  server.handler = (_request, response) => {
    const [status, headers, body = '{}'] = answers[server.requests.length - 1] ?? answers.at(-1)!;
    response.writeHead(status, headers).end(body);
  };
}

const UNREPEATABLE: Record<string, () => Promise<unknown>> = {
  ping: () => client.webhooks.ping('w'),
  execute: () => client.webhooks.execute('w'),
  executeDefinition: () => client.webhooks.executeDefinition('{}'),
  retry: () => client.deliveries.retry('d'),
  replay: () => client.deliveries.replay('w'),
  rotate: () => client.secrets.rotate('w'),
  createKey: () => client.apiKeys.create({ name: 'k', scopes: ['read'] }),
};

test.each(Object.keys(UNREPEATABLE))('%s is not sent again after a 503 or a cut connection', async (name) => {
  answerWith([503]);
  await expect(UNREPEATABLE[name]!()).rejects.toMatchObject({ status: 503 });
  server.handler = (_request, response) => response.destroy();
  await expect(UNREPEATABLE[name]!()).rejects.toMatchObject({ mayHaveArrived: true });
  expect(server.requests).toHaveLength(2);
});

test('any call is sent again after a 429, no sooner than it asks', async () => {
  answerWith([429, { 'retry-after': '1' }], [202]);
  await client.webhooks.ping('w');
  expect(server.requests[1]!.time - server.requests[0]!.time).toBeGreaterThanOrEqual(990);
});

test('the tries of one event share a key, which its error carries', async () => {
  answerWith([502, {}, '<html>']);
  const error = await client.events.publish({ name: 'a' }).catch((thrown) => thrown);
  expect(error.message).toBe(`${server.url} answered 502 Bad Gateway`);
  const key = expect.stringMatching(`^${error.idempotencyKey}$`);
  expect(server.requests.map(({ headers }) => headers['idempotency-key'])).toEqual([key, key]);
});

test('the timeout covers a body that never ends', async () => {
  server.handler = (_request, response) => response.writeHead(200).write('{');
  await expect(client.me({ timeoutMs: 50, retries: 0 })).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('a signal ends the wait between tries', async () => {
  answerWith([503, { 'retry-after': '60' }]);
  await expect(client.me({ signal: AbortSignal.timeout(200) })).rejects.toMatchObject({
    code: DOMException.TIMEOUT_ERR,
  });
});

test('a refused connection is known not to have arrived', async () => {
  const nobody = createClient({ url: `http://127.0.0.1:${await freePort()}`, retries: 0 });
  await expect(nobody.me()).rejects.toMatchObject({
    mayHaveArrived: false,
    message: expect.stringContaining('ECONNREFUSED'),
  });
});

test('a redirect is named and not followed, and a web page is no answer', async () => {
  answerWith([308, { location: '/elsewhere' }], [200, {}, '<html>']);
  await expect(client.me()).rejects.toThrow('/elsewhere');
  await expect(client.me()).rejects.toThrow("is it Hooklane's API?");
  expect(server.requests.map(({ path }) => path)).toEqual(['/me', '/me']);
});

test.each(['', '..', undefined])('the id %j never reaches another route', (id) => {
  expect(() => client.webhooks.delete(id as string)).toThrow('cannot be used as an id');
});

test('a bad URL or key is refused without being quoted', () => {
  expect(() => createClient({ url: 'user:hunter2@host' })).toThrow(/^(?!.*hunter2)The URL/);
  expect(() => createClient({ url: server.url, apiKey: 'hunter2\nx' })).toThrow(/^(?!.*hunter2)The API key/);
});

test('the wait doubles up to a ceiling, and a long Retry-After is left to the caller', () => {
  const delay = (error: Error, retriesMade = 0, repeatable = true) =>
    retryDelay(error, { repeatable, retriesMade, random: 0 });
  expect([0, 1, 2, 9].map((made) => delay(new ApiError(503, ''), made))).toEqual([250, 500, 1000, 8000]);
  expect(delay(new ConnectionError('', false), 0, false)).toBe(250);
  expect(delay(new ApiError(429, '', 61_000))).toBeUndefined();
  expect(delay(new ApiError(400, ''))).toBeUndefined();
  expect(retryAfterMs('Thu, 01 Jan 1970 00:00:05 GMT', 2000)).toBe(3000);
  expect(retryAfterMs('soon', 0)).toBeUndefined();
});
