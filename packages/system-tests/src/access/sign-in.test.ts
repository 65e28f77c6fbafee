import { rawRequest, waitFor } from '@hooklane/testkit';
import { createKey } from '../test/resources.ts';
import { useStack } from '../test/stack.ts';

const stack = useStack({ workers: 0 });
const ADMIN = { HOOKLANE_ADMIN_KEY: 'the-admin-key' };

const me = (url: string, authorization?: string, headers = {}) =>
  rawRequest(url, { path: '/me', headers: { authorization, ...headers } });
const publish = (url: string, headers = {}) =>
  rawRequest(url, { path: '/events', body: '{"name":"a"}', headers });

describe('with no credentials set', () => {
  test.each(['localhost:9292', '127.0.0.1', '[::1]:80', 'app.localhost'])(
    'the Host %s is served',
    async (host) => {
      expect(await publish(stack.url, { host })).toMatchObject({ status: 202 });
    },
  );

  test.each(['hooks.example', 'localhost.example', '127.0.0.1.example'])(
    'the Host %s is refused',
    async (host) => {
      expect(await me(stack.url, undefined, { host })).toMatchObject({
        status: 403,
        text: expect.stringContaining('HOOKLANE_ADMIN_KEY'),
      });
    },
  );

  test.each([
    { origin: 'https://page.example' },
    { origin: 'http://127.0.0.1:1' },
    { origin: 'null' },
    { 'sec-fetch-site': 'cross-site' },
    { 'sec-fetch-site': 'same-site' },
  ])('a write with %j is refused, and no read is shared with that page', async (headers) => {
    expect(await publish(stack.url, headers)).toMatchObject({ status: 403 });
    expect((await me(stack.url, undefined, headers)).headers).not.toHaveProperty(
      'access-control-allow-origin',
    );
  });

  test('its own page may write', async () => {
    const headers = { origin: stack.url, 'sec-fetch-site': 'same-origin' };
    expect(await publish(stack.url, headers)).toMatchObject({ status: 202 });
  });

  test('a key still holds its bearer to its scopes', async () => {
    await stack
      .as((await createKey(stack, ['read'])).key)
      .post('/events')
      .send({ name: 'a' })
      .expect(403);
  });

  test.each(['0.0.0.0', '::'])('the API refuses to start on %s', async (HOST) => {
    await expect(stack.addApi({ HOST })).rejects.toThrow('set HOOKLANE_ADMIN_KEY, or HOOKLANE_AUTH=off');
  });

  test('HOOKLANE_AUTH=off serves any Host, and still refuses a cross-origin write', async () => {
    const { url } = await stack.addApi({ HOOKLANE_AUTH: 'off' });
    expect(await publish(url, { host: 'hooks.example' })).toMatchObject({ status: 202 });
    expect(await publish(url, { origin: 'https://page.example' })).toMatchObject({ status: 403 });
  });
});

describe('with credentials set', () => {
  let url: string;
  beforeAll(async () => void ({ url } = await stack.addApi(ADMIN)));

  test('a key works as a bearer token or a Basic password, until it is revoked in any process', async () => {
    const { id, key } = await createKey(stack, ['read'], 'acme', 'Reports');
    for (const authorization of [`Bearer ${key}`, `bearer   ${key}`, `Basic ${btoa(`anybody:${key}`)}`]) {
      expect(JSON.parse((await me(url, authorization)).text)).toEqual({
        name: 'Reports',
        scopes: ['read'],
        target: 'acme',
      });
    }
    await stack.api.delete(`/api-keys/${id}`).expect(204);
    expect(await me(url, `Bearer ${key}`)).toMatchObject({ status: 401 });
  });

  test.each([
    undefined,
    '',
    'Bearer',
    'Bearer the-admin-ke',
    'the-admin-key',
    'Basic !',
    `Basic ${btoa(':')}`,
  ])('the Authorization %j gets a challenge', async (authorization) => {
    expect(await me(url, authorization)).toMatchObject({
      status: 401,
      headers: { 'www-authenticate': 'Basic realm="Restricted area"' },
    });
  });

  test("another origin's page may write with a bearer token, but not with the browser's Basic credentials", async () => {
    const origin = 'https://page.example';
    expect(await publish(url, { origin, authorization: 'Bearer the-admin-key' })).toMatchObject({
      status: 202,
    });
    expect(await publish(url, { origin, authorization: `Basic ${btoa(':the-admin-key')}` })).toMatchObject({
      status: 403,
    });
  });
});

describe('after 20 failed sign-ins from an address', () => {
  async function failTwenty(url: string, headers: (count: number) => object = () => ({})) {
    for (let count = 0; count < 20; count++)
      expect((await me(url, 'Bearer wrong', headers(count))).status).toBe(401);
  }

  test('a right guess gets the same 429 as a wrong one, whatever address it claims, and API keys still work', async () => {
    const { url } = await stack.addApi(ADMIN);
    await failTwenty(url, (count) => ({ 'x-forwarded-for': `192.0.2.${count}` }));
    for (const guess of ['wrong', 'the-admin-key']) {
      const { status, headers } = await me(url, `Bearer ${guess}`);
      expect([status, headers['retry-after']]).toEqual([429, expect.stringMatching(/^[1-9]\d?$/)]);
    }
    expect(await me(url, `Bearer ${(await createKey(stack, ['read'])).key}`)).toMatchObject({ status: 200 });
  });

  test('what had signed in from there goes on working', async () => {
    const { url } = await stack.addApi(ADMIN);
    await me(url, 'Bearer the-admin-key');
    await failTwenty(url);
    expect(await me(url, 'Bearer the-admin-key')).toMatchObject({ status: 200 });
  });

  test('other addresses behind a trusted proxy are not held up', async () => {
    const { url } = await stack.addApi({ ...ADMIN, HOOKLANE_TRUST_PROXY: '1' });
    await failTwenty(url, () => ({ 'x-forwarded-for': '192.0.2.1' }));
    const from = (address: string) => me(url, 'Bearer the-admin-key', { 'x-forwarded-for': address });
    expect([(await from('192.0.2.1')).status, (await from('192.0.2.2')).status]).toEqual([429, 200]);
  });
});

test('a key past its rate gets 429 for a moment, and holds up no other', async () => {
  const { url } = await stack.addApi({ ...ADMIN, HOOKLANE_KEY_RATE_LIMIT: '2' });
  const [busy, quiet] = [await createKey(stack, ['read']), await createKey(stack, ['read'])];
  const answers = await Promise.all(Array.from({ length: 30 }, () => me(url, `Bearer ${busy.key}`)));
  expect(answers.filter(({ status }) => status === 200).length).toBeGreaterThanOrEqual(2);
  expect(answers.find(({ status }) => status === 429)).toMatchObject({
    headers: { 'retry-after': '1' },
    text: expect.stringContaining('HOOKLANE_KEY_RATE_LIMIT'),
  });
  expect(await me(url, `Bearer ${quiet.key}`)).toMatchObject({ status: 200 });
  await waitFor(async () => (await me(url, `Bearer ${busy.key}`)).status === 200);
});
