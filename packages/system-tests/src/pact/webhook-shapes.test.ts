import { useStack } from '../test/stack.ts';
import { HAL, newPair } from './test/broker.ts';

const stack = useStack({
  env: { PACT_BROKER_WEBHOOK_HOST_WHITELIST: '127.0.0.1', HOOKLANE_SHOW_RESPONSES: 'whitelisted' },
});

const TIME = expect.stringMatching(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\+00:00$/);

const definition = (more = {}) => ({
  description: 'starts a build',
  events: [{ name: 'contract_content_changed' }],
  request: {
    method: 'POST',
    url: `${stack.receiver.url}/build`,
    username: 'ci',
    password: 'hunter22',
    headers: { Accept: 'application/json', 'X-Token': 'abc123' },
    body: { pact: '${pactbroker.pactUrl}', by: '${pactbroker.providerVersionNumber}' },
  },
  ...more,
});

const get = async (path: string) => (await stack.api.get(path).expect(200).expect('content-type', HAL)).body;
const post = (path: string, body?: object) => stack.api.post(path).send(body).expect('content-type', HAL);

test('POST, GET, PUT and DELETE of a webhook', async () => {
  const { consumer, provider, scope, register } = newPair(stack);
  await register();
  const given = definition(scope);
  const { body, headers } = await post('/webhooks', given).expect(201);
  const path = `/webhooks/${body.uuid}`;

  expect(headers.location).toBe(stack.url + path);
  expect(body).toEqual({
    ...given,
    uuid: expect.stringMatching(/^[\w-]{22}$/),
    enabled: true,
    dialect: 'pact',
    createdAt: TIME,
    request: {
      ...given.request,
      password: '**********',
      headers: { Accept: 'application/json', 'X-Token': '**********' },
    },
    _links: {
      self: { title: 'starts a build', href: stack.url + path },
      'pb:execute': {
        title: expect.stringMatching(/^Test the execution/),
        href: `${stack.url}${path}/execute`,
      },
      'pb:consumer': { title: 'Consumer', name: consumer, href: `${stack.url}/pacticipants/${consumer}` },
      'pb:provider': { title: 'Provider', name: provider, href: `${stack.url}/pacticipants/${provider}` },
      'pb:pact-webhooks': {
        title: `All webhooks for consumer ${consumer} and provider ${provider}`,
        href: `${stack.url}/webhooks/provider/${provider}/consumer/${consumer}`,
      },
      'pb:webhooks': { title: 'All webhooks', href: `${stack.url}/webhooks` },
    },
  });
  expect(await get(path)).toEqual(body);
  expect(await get(`/webhook/${body.uuid}`)).toEqual(body);
  expect((await get('/webhooks'))._links).toMatchObject({
    self: { title: 'Webhooks', href: `${stack.url}/webhooks` },
    'pb:webhooks': expect.arrayContaining([expect.objectContaining({ href: stack.url + path })]),
  });

  const replaced = await stack.api.put(path).send(definition()).expect(200).expect('content-type', HAL);
  expect(Object.keys(replaced.body._links)).toEqual(['self', 'pb:execute', 'pb:webhooks']);
  await stack.api.delete(path).expect(204);
  await stack.api
    .put(path)
    .send(definition({ enabled: false }))
    .expect(201);
});

test('each scoped collection creates webhooks for its path, and lists exactly those', async () => {
  const { consumer, provider, scope, path, register } = newPair(stack);
  await register();
  const both = `/webhooks/provider/${provider}/consumer/${consumer}`;
  const scopes = [
    [`/webhooks/consumer/${consumer}`, `all pacts with consumer ${consumer}`],
    [`/webhooks/provider/${provider}`, `all pacts with provider ${provider}`],
    [both, `the pact between ${consumer} and ${provider}`],
  ] as const;
  const hrefs = [];
  for (const [at] of scopes) hrefs.push((await post(at, definition()).expect(201)).headers.location);

  for (const [index, [at, title]] of scopes.entries()) {
    expect(await get(at)).toEqual({
      _links: {
        self: { title: 'Webhooks', href: stack.url + at },
        'pb:create': { title: 'POST to create a webhook', href: stack.url + at },
        'pb:webhooks': [{ title: `A webhook for ${title}`, name: 'starts a build', href: hrefs[index] }],
        curies: [{ name: 'pb', href: `${stack.url}/doc/webhooks-{rel}`, templated: true }],
      },
    });
  }
  expect((await post(`${path}/webhooks`, definition({ consumer: null })).expect(201)).body).toMatchObject(
    scope,
  );
  expect((await get(`${path}/webhooks`))._links).toMatchObject({
    self: { title: 'Pact webhooks', href: `${stack.url}${path}/webhooks` },
    'pb:webhooks': [{ href: hrefs[2] }, { name: 'starts a build' }],
  });
  const overridden = await post(both, definition({ consumer: { name: provider } })).expect(201);
  expect(overridden.body.consumer).toEqual({ name: provider });
});

test.each(['saved', 'unsaved'])(
  'executing a webhook that is %s sends the latest matching pact once',
  async (kind) => {
    const [pair, later] = [newPair(stack), newPair(stack)];
    await pair.publish('1', pair.pact('/old'));
    await pair.publish('2');
    await later.publish('1');
    const url = `${stack.receiver.url}/${kind}`;
    const given = definition({ consumer: pair.scope.consumer, request: { ...definition().request, url } });

    const uuid = kind === 'saved' && (await post('/webhooks', given)).body.uuid;
    const { body } = await (
      uuid ? post(`/webhooks/${uuid}/execute`) : post('/webhooks/execute', given)
    ).expect(200);

    const pact = expect.stringMatching(
      `^${stack.url}${pair.path}/pact-version/\\w{40}/metadata/Y3ZuPTImdz10cnVl$`,
    );
    expect(body).toMatchObject({
      request: {
        headers: { accept: 'application/json', authorization: '**********', 'x-token': '**********' },
        body: { pact },
        url: `/${kind}`,
      },
      response: { status: 200, headers: {}, body: '' },
      logs: expect.stringMatching(
        /^\[.{20}\] DEBUG: Webhook context .*"event_name":"test"\}\n.*INFO: HTTP\/1.1 POST/,
      ),
      success: true,
      _links: { 'try-again': { title: 'Execute the webhook again' } },
    });
    expect(body.logs).not.toMatch(/hunter22|abc123/);
    expect(stack.receiver.requestsTo(`/${kind}`).map(({ text }) => JSON.parse(text))).toEqual([
      { pact, by: '' },
    ]);
  },
);

test('a test of a verification webhook uses the latest verification, and placeholders for what is lacking', async () => {
  const pair = newPair(stack);
  await stack.api.put(`/pacticipants/${pair.provider}/labels/sampled`).expect(201);
  const given = definition({ provider: { label: 'sampled' }, events: ['provider_verification_failed'] });
  const sent = async () => (await post('/webhooks/execute', given).expect(200)).body.request.body;
  const by = 'aaaabbbbccccddddeeeeffff1111222233334444';

  expect(await sent()).toEqual({ pact: expect.stringContaining('/consumer/placeholder-consumer/'), by });
  await pair.publish('1');
  const { pact } = await sent();
  expect(pact).toContain(pair.path);
  await pair.verify('1', '7');
  await pair.publish('2', pair.pact('/unverified'));
  expect(await sent()).toEqual({ pact, by: '7' });
});

test('while the host whitelist is empty, a test hides the response', async () => {
  const { url } = await stack.addApi({ PACT_BROKER_WEBHOOK_HOST_WHITELIST: undefined });
  const request = { method: 'POST', headers: { 'content-type': 'application/json' } };
  const answer = await fetch(`${url}/webhooks/execute`, { ...request, body: JSON.stringify(definition()) });
  const { response, message, logs }: any = await answer.json();

  expect(response).toBeUndefined();
  expect(logs).toContain(message);
  const help = await fetch(/http\S+#whitelist/.exec(message)![0]);
  expect(await help.text()).toContain('## Whitelist');
});

test("a host outside the whitelist is refused in the broker's words, as a problem whose types resolve", async () => {
  const { body } = await stack.api
    .post('/webhooks')
    .accept('application/problem+json')
    .send({ enabled: false, request: { url: 'http://localhost/' } })
    .expect(400);
  expect(body.errors).toMatchObject([
    {
      pointer: '/request/url',
      detail: expect.stringMatching(/^host must be in the whitelist "127.0.0.1"\. See /),
    },
  ]);
  for (const { type } of [body, ...body.errors]) expect((await fetch(type)).status).toBe(200);
});
