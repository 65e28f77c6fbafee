import { cleanUp, testSender } from './test/senders.ts';
import { httpServer } from './test/servers.ts';

afterEach(cleanUp);

async function setUp(respond?, members = {}) {
  const issuer = await httpServer((response) => {
    const token = JSON.stringify({ access_token: `token-${issuer.requests.length}`, ...members });
    return respond ? respond(response, token) : response.end(token);
  });
  const receiver = await httpServer((response, { url }) =>
    response.writeHead(url === '/401' ? 401 : 200).end(),
  );
  const oauth2 = { tokenUrl: `${issuer.url}/token?key=hush`, clientId: 'my:id', clientSecret: 'hunter+2é' };
  const tokensSeen = () =>
    receiver.requests.map(({ headers }) => headers.authorization.replace('Bearer ', ''));
  return { issuer, receiver, oauth2, tokensSeen, send: testSender() };
}

test('a token is fetched with Basic authentication, sent as a bearer token and offered for redaction', async () => {
  const { issuer, receiver, oauth2, send } = await setUp();
  const exchange = await send(receiver.url, { oauth2: { ...oauth2, scope: 'a b', audience: 'api' } });
  expect(exchange).toMatchObject({ response: { status: 200 }, credentials: ['token-1'] });
  expect(receiver.requests[0].headers.authorization).toBe('Bearer token-1');
  expect(issuer.requests[0]).toMatchObject({
    method: 'POST',
    body: 'grant_type=client_credentials&scope=a+b&audience=api',
    headers: { authorization: `Basic ${btoa('my%3Aid:hunter%2B2%C3%A9')}` },
  });
});

test('the credentials can go in the body instead', async () => {
  const { issuer, receiver, oauth2, send } = await setUp();
  await send(receiver.url, { oauth2: { ...oauth2, authMethod: 'body' } });
  expect(new URLSearchParams(issuer.requests[0].body).get('client_secret')).toBe(oauth2.clientSecret);
  expect(issuer.requests[0].headers.authorization).toBeUndefined();
});

test('a token is shared by sends with the same credentials, also at the same moment, and by no others', async () => {
  const { receiver, oauth2, tokensSeen, send } = await setUp(undefined, { expires_in: '3600' });
  await Promise.all([send(receiver.url, { oauth2 }), send(receiver.url, { oauth2 })]);
  for (const change of [{}, { clientSecret: 'guess' }, { scope: 'admin' }]) {
    await send(receiver.url, { oauth2: { ...oauth2, ...change } });
  }
  expect(tokensSeen()).toEqual(['token-1', 'token-1', 'token-1', 'token-2', 'token-3']);
});

test('a token is renewed when it expires', async () => {
  const { receiver, oauth2, tokensSeen, send } = await setUp(undefined, { expires_in: 0.1 });
  do await send(receiver.url, { oauth2 });
  while (tokensSeen().at(-1) === 'token-1' && receiver.requests.length < 2_000);
  expect(tokensSeen().at(-1)).toBe('token-2');
});

test('a 401 is recorded as it is, and the next send gets a new token', async () => {
  const { receiver, oauth2, tokensSeen, send } = await setUp();
  expect((await send(`${receiver.url}/401`, { oauth2 })).response.status).toBe(401);
  await send(receiver.url, { oauth2 });
  expect(tokensSeen()).toEqual(['token-1', 'token-2']);
});

test.each([
  [
    401,
    '{"error":"invalid_client","error_description":"hunter+2é"}',
    'the server answered 401 (invalid_client)',
  ],
  [400, '{"error":"hunter"}', 'the server answered 400'],
  [302, '', 'the server answered 302'],
  [200, '<html>', 'the answer is not JSON with a usable access_token'],
  [200, 'null', 'the answer is not JSON with a usable access_token'],
  [200, '{"access_token":"a\\r\\nb"}', 'the answer is not JSON with a usable access_token'],
])('%i %s from the token endpoint is an oauth2 error, and nothing is sent', async (status, body, message) => {
  const { receiver, oauth2, send } = await setUp((response) => response.writeHead(status).end(body));
  expect((await send(receiver.url, { oauth2 })).error).toEqual({
    kind: 'oauth2',
    message: expect.stringMatching(
      new RegExp(`^OAuth2 token request: ${message.replace(/[()]/g, '\\$&')}(?!.*hunter)`),
    ),
  });
  expect(receiver.sockets).toHaveLength(0);
});

test('the token URL passes the whitelists and the address guard', async () => {
  const { issuer, receiver, oauth2 } = await setUp();
  const senders = [
    testSender({ schemes: ['https'] }),
    testSender({ hosts: ['receiver.test'] }),
    testSender({ allowedNetworks: [] }),
  ];
  for (const send of senders) {
    const { error } = await send(`https://receiver.test:${receiver.port}`, { oauth2 });
    expect(error).toEqual({
      kind: 'blocked',
      message: expect.stringMatching(/^OAuth2 token request: .*HOOKLANE_/),
    });
    expect(error.message).not.toContain('hush');
  }
  expect(issuer.sockets).toHaveLength(0);
});

test('the timeout covers the token request', async () => {
  const { issuer, receiver, oauth2, send } = await setUp(() => undefined);
  expect((await send(receiver.url, { oauth2, timeoutMs: 300 })).error.kind).toBe('timeout');
  await issuer.allClosed();
});

test('a send that is aborted while fetching a token does not fail another that waits for it', async () => {
  const controller = new AbortController();
  const { receiver, oauth2, send } = await setUp((response, token) =>
    controller.signal.aborted ? response.end(token) : controller.abort(),
  );
  const [first, second] = await Promise.all([
    send(receiver.url, { oauth2, signal: controller.signal }),
    send(receiver.url, { oauth2 }),
  ]);
  expect([first.error.kind, second.response.status]).toEqual(['aborted', 200]);
});

test.each(['a+b', 'a/b==', 'é %41'])(
  'a server that does not decode the secret %j gets it with basic-raw',
  async (clientSecret) => {
    const wanted = `Basic ${Buffer.from(`id:${clientSecret}`).toString('base64')}`;
    const login = await httpServer((response, { headers }) =>
      headers.authorization === wanted ? response.end('{"access_token":"t"}') : response.writeHead(401).end(),
    );
    const { url } = await httpServer();
    const oauth2 = { tokenUrl: login.url, clientId: 'id', clientSecret };
    const send = testSender();
    expect((await send(url, { oauth2 })).error.message).toContain('authMethod to basic-raw');
    expect((await send(url, { oauth2: { ...oauth2, authMethod: 'basic-raw' } })).response.status).toBe(200);
  },
);

test('further parameters go in the token request, whose answer may be a form', async () => {
  const login = await httpServer((response, { body }) =>
    body.includes('resource')
      ? response.end('access_token=a%2Fb&expires_in=60')
      : response.writeHead(400).end('{"error":"invalid_request"}'),
  );
  const receiver = await httpServer();
  const oauth2 = { tokenUrl: login.url, clientId: 'a', clientSecret: 'b' };
  const send = testSender();
  expect((await send(receiver.url, { oauth2 })).error.message).toContain('request.oauth2.params');
  await send(receiver.url, { oauth2: { ...oauth2, params: { resource: 'api://x&y', grant_type: 'own' } } });
  expect(login.requests[1].body).toBe('grant_type=own&resource=api%3A%2F%2Fx%26y');
  expect(receiver.requests[0].headers.authorization).toBe('Bearer a/b');
});
