// Each recipe that needs an option, against a receiver that insists on it.
import { createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '@hooklane/runtime';
import { createCertificateAuthority, startReceiver, waitFor } from '@hooklane/testkit';
import { parse } from 'yaml';
import { useStack } from '../test/stack.ts';

const stack = useStack({ env: { HOOKLANE_RETRY_INITIAL: '1h', HOOKLANE_RETRY_MAX: '1h' } });
const page = readFileSync(join(packageRoot(), 'docs/recipes.md'), 'utf8');
const title = 'Undo "login" & <b>';

/** Saves a recipe with its URL replaced, and gives what one event makes of it. */
async function cook(
  file: string,
  handler?,
  adapt = (_request: any): void => undefined,
  payload: unknown = { title },
) {
  const { events: _events, ...definition } = parse(page.split(`title="${file}"\n`)[1]!.split('```')[0]!);
  delete definition.request.url;
  adapt(definition.request);
  const webhook = await stack.addWebhook(definition, handler);
  expect(webhook.body.warnings).toBeUndefined();
  await webhook.publish(payload);
  const { status } = await waitFor(async () =>
    (await webhook.deliveries()).find(({ status }) => status !== 'not_run'),
  );
  return { status, request: webhook.requests()[0]! };
}

test('a length limit', async () => {
  const payload = { fields: { 'System.Title': 'é'.repeat(3000) }, commits: [{ id: 'a' }, { id: 'b' }] };
  const { request } = await cook('chat.yaml', undefined, undefined, payload);
  expect(JSON.parse(request.text)).toEqual({
    content: `${'é'.repeat(1999)}…`,
    username: 'Builds',
    embeds: [{ description: 'a, b' }],
  });
});

test('JSON in a form', async () => {
  const { request } = await cook('form.yaml');
  expect(JSON.parse(new URLSearchParams(request.text).get('payload')!)).toEqual({ text: `New: ${title}` });
});

test('a body that is ready', async () => {
  const { request } = await cook('relay.yaml', undefined, undefined, 'a=1&b=2');
  expect(request.text).toBe('a=1&b=2');
});

test('multipart', async () => {
  const { body, headers } = (await cook('pipeline.yaml')).request;
  const form = await new Response(body as any, {
    headers: { 'content-type': headers['content-type']! },
  }).formData();
  expect(Object.fromEntries(form as any)).toEqual({
    token: 'TRIGGER_TOKEN',
    ref: 'main',
    'variables[TITLE]': title,
  });
});

test('SOAP', async () => {
  const { status, request } = await cook(
    'soap.yaml',
    (_, response) =>
      void response.writeHead(response.req.rawHeaders.includes('SOAPAction') ? 200 : 500).end(),
  );
  expect([status, request.text]).toEqual([
    'success',
    expect.stringContaining('Undo &quot;login&quot; &amp; &lt;b&gt;'),
  ]);
});

test('an appliance', async () => {
  const issuer = await (await createCertificateAuthority()).intermediate();
  const appliance = await startReceiver(() => 200, {
    tls: await issuer.issue({ names: ['appliance.example.org'] }),
  });
  const { status } = await cook('appliance.yaml', undefined, (request) => {
    request.url = appliance.url;
    request.tls.ca = issuer.cert;
  });
  await appliance.close();
  expect([status, appliance.requests[0]!.headers.host]).toEqual(['success', 'hooks.example.org']);
});

test('a signature over the time and the body', async () => {
  const { headers, text } = (await cook('timed.yaml')).request;
  const [, time, digest] = /^t=(\d{10}),v1=(\w+)$/.exec(headers['x-sig'] as string)!;
  expect(digest).toBe(createHmac('sha256', 'SIGNING_SECRET').update(`${time}.${text}`).digest('hex'));
});

test.each([
  ['{"errcode":0}', 'success'],
  ['{"errcode":93000}', 'retrying'],
])('a 200 that says %s leaves its delivery as %s', async (answer, expected) => {
  expect((await cook('errcode.yaml', (_, response) => void response.end(answer))).status).toBe(expected);
});

test('OAuth2', async () => {
  const login = await stack.addWebhook({}, ({ headers, text }, response) => {
    const known =
      headers.authorization === `Basic ${btoa('hooklane:CLIENT+SECRET/')}` && text.includes('resource=');
    response.writeHead(known ? 200 : 401).end('{"access_token":"granted"}');
  });
  const { request } = await cook('oauth2.yaml', undefined, ({ oauth2 }) => (oauth2.tokenUrl = login.url));
  expect(request.headers.authorization).toBe('Bearer granted');
});

test('a receiver that must not be called twice', async () => {
  expect((await cook('once.yaml', () => 500)).status).toBe('failure');
});
