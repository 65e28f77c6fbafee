import { setTimeout } from 'node:timers/promises';
import { useStack } from '../test/stack.ts';

const stack = useStack({
  env: { HOOKLANE_ADMIN_KEY: 'the-admin-key-of-this-suite', HOOKLANE_RETRY_MAX: '1m' },
});
const once = { retrySchedule: [] };

/** The one delivery of a new webhook, with its attempts, once it has ended. */
async function delivered(definition: object, handler?, payload?: unknown) {
  const webhook = await stack.addWebhook(definition, handler);
  await webhook.publish(payload);
  const [{ uuid }] = await webhook.settled();
  return { webhook, delivery: await stack.delivery(uuid) };
}

test.each([
  'Set-Cookie: a=\x01b\r\nContent-Length: 2\r\n\r\nok',
  'X-Powered-By : cgi\r\nContent-Length: 2\r\n\r\nok',
  'Content-Length: 2\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nok\r\n0\r\n\r\n',
])('a 200 with %j is a success after one request', async (rest) => {
  const { webhook, delivery } = await delivered(
    {},
    (_, { socket }) => void socket.write(`HTTP/1.1 200 OK\r\n${rest}`),
  );
  expect([delivery.status, webhook.requests().length]).toEqual(['success', 1]);
});

test('Retry-After may have a fraction', async () => {
  const statuses = [503];
  const { webhook } = await delivered(
    {},
    (_, response) => void response.writeHead(statuses.shift() ?? 200, { 'retry-after': '1.5' }).end(),
  );
  const [first, second] = webhook.requests();
  expect(second!.time - first!.time).toBeGreaterThanOrEqual(1500);
});

describe('with an empty retry schedule, nothing is sent twice', () => {
  test.each([
    ['a reset after some work', (socket) => setTimeout(1500).then(() => socket.resetAndDestroy())],
    ['a reset at once', (socket) => socket.resetAndDestroy()],
    ['a close', (socket) => socket.end()],
  ])('after %s on a kept connection', async (_, cut) => {
    const { webhook } = await delivered({ request: { method: 'PUT' }, delivery: once });
    webhook.handler = (_, { socket }) => void cut(socket);
    await webhook.publish();
    expect(await webhook.settled(2)).toMatchObject([
      { status: 'success' },
      { status: 'failure', failureReason: 'exhausted' },
    ]);
    expect(webhook.requests()).toHaveLength(2);
  });

  test('after a 401 to an OAuth2 token', async () => {
    const login = await stack.addWebhook({}, (_, response) => void response.end('{"access_token":"stale"}'));
    const oauth2 = { tokenUrl: login.url, clientId: 'a', clientSecret: 'b' };
    const { webhook, delivery } = await delivered({ request: { oauth2 }, delivery: once }, () => 401);
    expect([delivery.status, webhook.requests().length]).toEqual(['failure', 1]);
  });
});

test('a redirect names where to, and says that it is not followed', async () => {
  const { delivery } = await delivered(
    { delivery: once },
    (_, response) => void response.writeHead(308, { location: '/moved/' }).end(),
  );
  expect(delivery.errorMessage).toMatch(/308.* \/moved\/\. Redirects are not followed/);
});

test('successWhen reads past the part of a body that is recorded, and retries a 200 that says it failed', async () => {
  const successWhen = [{ field: 'body.ok', operator: 'is', value: true }];
  const verdicts = [false, true];
  const { webhook, delivery } = await delivered(
    { delivery: { successWhen } },
    (_, response) => void response.end(JSON.stringify({ echo: 'x'.repeat(50_000), ok: verdicts.shift() })),
  );
  expect(delivery.attempts).toMatchObject([
    { success: false, statusCode: 200, errorMessage: expect.stringContaining('body.ok') },
    { success: true, response: { note: expect.stringContaining('16 KiB') } },
  ]);
  expect(delivery.attempts[1].response.body).toHaveLength(16 * 1024);
  expect((await webhook.edit({})).delivery).toEqual({ successWhen });
});

test.each([
  ['/hooks/qwmzkdhrtplxcvbnasfgjyueio', 'qwmzkdhrtplxcvbnasfgjyueio'],
  ['/api/run?code=Zk3vQpLm9', 'Zk3vQpLm9'],
  ['/x?opensesame', 'opensesame'],
])('no read key and no log sees the token in %s, though the receiver echoes it', async (rest, token) => {
  const echo = await stack.addWebhook(
    {},
    ({ url }, response) => void response.writeHead(301, { location: `/old${url}` }).end(`Cannot POST ${url}`),
  );
  const { webhook, delivery } = await delivered({ request: { url: echo.url + rest }, delivery: once });
  const { key } = (
    await stack.api
      .post('/api-keys')
      .send({ name: token.length.toString(), scopes: ['read'] })
      .expect(201)
  ).body;
  const detail = `/triggered-webhooks/${delivery.uuid}`;
  const pages = [
    webhook.href,
    '/webhooks',
    `${webhook.href}/status`,
    '/triggered-webhooks',
    detail,
    `${detail}/logs`,
    `/events/${delivery.eventId}`,
    '/stats',
  ];
  for (const page of pages) expect((await stack.as(key).get(page).expect(200)).text).not.toContain(token);
  expect((await stack.api.get(`${detail}/logs`).expect(200)).text).not.toContain(token);
  expect(JSON.stringify(stack.logs)).not.toContain(token);
  expect([webhook.body.request.url, delivery.attempts[0].request.url]).toEqual(
    Array(2).fill(echo.url + rest),
  );
});

test('an event reaches a webhook whose pattern starts with *', async () => {
  const webhook = await stack.addWebhook({ events: ['*.created'] });
  await webhook.publish({}, { name: 'user.created' });
  await webhook.received();
});

test('a save, a preview and a new secret carry warnings, which a PUT may send back', async () => {
  const warnings = { target: [expect.stringContaining('space')] };
  const { body, href } = await stack.addWebhook({ target: ' acme ' });
  expect(body.warnings).toEqual(warnings);
  expect(
    (await stack.api.post('/webhooks/preview').send({ webhook: body }).expect(200)).body.warnings,
  ).toEqual(warnings);
  expect(
    (
      await stack.api
        .put(href)
        .send({ ...body, target: 'acme' })
        .expect(200)
    ).body,
  ).not.toHaveProperty('warnings');
  expect(
    (await stack.api.put(`${href}/secret`).send({ secret: 'sesame\n' }).expect(200)).body.warnings,
  ).toEqual({
    secret: [expect.stringContaining('newline')],
  });
});
