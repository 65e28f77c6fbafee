import { cleanUp, testSender } from './test/senders.ts';
import { httpServer } from './test/servers.ts';

afterEach(cleanUp);

test.each([
  '127.0.0.1',
  '127.1',
  '2130706433',
  '0x7f.0.0.1',
  '0177.0.0.1',
  '127.0.0.1.',
  '①②⑦.0.0.1',
  '[::ffff:127.0.0.1]',
  '[0:0:0:0:0:ffff:7f00:1]',
  'localhost',
  'looks-public.test',
])('%s gets no connection, and the refusal names the setting', async (host) => {
  const server = await httpServer();
  for (const scheme of ['http', 'https']) {
    const { error } = await testSender({ allowedNetworks: [] })(`${scheme}://${host}:${server.port}/`);
    expect(error).toEqual({
      kind: 'blocked',
      message: expect.stringMatching(/loopback.*HOOKLANE_ALLOWED_NETWORKS/),
    });
  }
  await testSender()(server.url);
  expect(server.sockets).toHaveLength(1);
});

test('one refused answer among allowed ones refuses the name', async () => {
  const server = await httpServer();
  const send = testSender({ resolve: async () => ['127.0.0.1', '127.0.0.2'] });
  expect((await send(`http://mixed.test:${server.port}`)).error.kind).toBe('blocked');
  expect(server.sockets).toHaveLength(0);
});

test('a name that changes its answer is looked up once for each connection, and checked each time', async () => {
  const server = await httpServer((response) => response.setHeader('connection', 'close').end());
  const answers = [['127.0.0.1'], ['127.0.0.2']];
  const send = testSender({ resolve: async () => answers.shift() });
  const url = `http://changing.test:${server.port}`;
  expect((await send(url)).response.status).toBe(200);
  expect(answers).toHaveLength(1);
  expect((await send(url)).error.kind).toBe('blocked');
  expect(server.sockets).toHaveLength(1);
});

test('a range in the host whitelist is an allowed network too, but a name or a pattern is not', async () => {
  const server = await httpServer();
  const sendWith = (hosts) => testSender({ hosts, allowedNetworks: [] })(`http://ci.test:${server.port}`);
  expect((await sendWith(['ci.test', '/.*/'])).error.kind).toBe('blocked');
  expect((await sendWith(['ci.test', '127.0.0.0/8'])).response.status).toBe(200);
});

test('each whitelist is checked before a send', async () => {
  const server = await httpServer();
  const refusals = [
    await testSender({ schemes: ['https'] })(server.url),
    await testSender()(server.url, { method: 'PATCH' }),
    await testSender({ hosts: ['ci.test'] })(server.url),
  ];
  expect(refusals.map(({ error }) => [error.kind, /HOOKLANE_\w+/.exec(error.message)[0]])).toEqual([
    ['blocked', 'HOOKLANE_SCHEME_WHITELIST'],
    ['blocked', 'HOOKLANE_METHOD_WHITELIST'],
    ['blocked', 'HOOKLANE_HOST_WHITELIST'],
  ]);
  expect(server.sockets).toHaveLength(0);
});
