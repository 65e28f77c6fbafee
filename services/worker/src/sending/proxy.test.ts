import { createCertificateAuthority } from '@hooklane/testkit';
import { createProxyChooser } from './proxy.ts';
import { cleanUp, failWith, never, testSender } from './test/senders.ts';
import { httpServer, proxyServer, rawServer } from './test/servers.ts';

afterEach(cleanUp);

const authority = await createCertificateAuthority();
const identity = await authority.issue({ names: ['receiver.test', '127.0.0.1'] });

const through = (url, options = {}) =>
  testSender({
    proxy: { http: url, https: url, noProxy: [] },
    extraCaCertificates: [authority.cert],
    ...options,
  });

describe.each([
  ['an http proxy', undefined],
  ['an https proxy', identity],
])('%s with credentials', (_name, tls) => {
  test.each([
    [
      'http',
      undefined,
      (port) => [`http://receiver.test:${port}/hook?a=1`, `http://receiver.test:${port}/hook?a=1`],
    ],
    ['https', identity, (port) => [`receiver.test:${port}`]],
  ])(
    'carries %s on one connection, and the receiver never sees the credentials',
    async (scheme, serverTls, asked) => {
      const proxy = await proxyServer({ login: 'me:p@ss', tls });
      const server = await httpServer(undefined, serverTls);
      const send = through(proxy.url.replace('//', '//me:p%40ss@'));
      for (let i = 0; i < 2; i++) {
        expect(await send(`${scheme}://receiver.test:${server.port}/hook?a=1`)).toMatchObject({
          response: { status: 200, body: 'ok' },
          credentials: [btoa('me:p@ss'), 'p@ss'],
        });
      }
      expect(proxy.requests.map(({ url }) => url)).toEqual(asked(server.port));
      expect(proxy.sockets).toHaveLength(1);
      expect(server.requests[1]).toMatchObject({ url: '/hook?a=1', body: '{}' });
      expect(server.requests[1].headers['proxy-authorization']).toBeUndefined();
    },
  );
});

test.each(['http', 'https'])(
  'refused credentials and a dead proxy are proxy errors for %s',
  async (scheme) => {
    const proxy = await proxyServer({ login: 'me:right' });
    const wrongLogin = `me:wrong@127.0.0.1:${proxy.port}`;
    const url = `${scheme}://receiver.test:${proxy.port}`;
    const refused = await through(wrongLogin)(url);
    await proxy.stop();
    const dead = await through(wrongLogin)(url);
    expect(refused.error).toEqual({ kind: 'proxy', message: expect.stringContaining('407') });
    expect(dead.error).toEqual({ kind: 'proxy', message: expect.stringContaining('ECONNREFUSED') });
    expect(refused.error.message + dead.error.message).not.toContain('wrong');
  },
);

test('a CONNECT that hangs is cut off and leaves no connection', async () => {
  const proxy = await rawServer(() => undefined);
  const { error } = await through(proxy.url)(`https://receiver.test:${proxy.port}`, { timeoutMs: 300 });
  expect(error.kind).toBe('timeout');
  await proxy.allClosed();
});

test("the receiver's certificate is still checked inside a tunnel", async () => {
  const proxy = await proxyServer();
  const server = await httpServer(undefined, identity);
  expect((await through(proxy.url)(`https://another.test:${server.port}`)).error.kind).toBe('tls');
  await proxy.allClosed();
});

test('the guard refuses what it can see before the proxy hears of it', async () => {
  const proxy = await proxyServer();
  const send = through(proxy.url, { allowedNetworks: [] });
  for (const origin of [
    'http://127.0.0.1',
    'https://127.0.0.1',
    'http://inside.test',
    'https://inside.test',
  ]) {
    expect((await send(`${origin}:${proxy.port}`)).error.kind).toBe('blocked');
  }
  expect(proxy.sockets).toHaveLength(0);
});

test.each([
  ['fails', () => failWith('ENOTFOUND')],
  ['hangs', never],
])(
  'a name whose look-up %s here is left to the proxy, which may itself be private',
  async (_name, resolve) => {
    const proxy = await proxyServer();
    const server = await httpServer();
    const send = through(proxy.url, { allowedNetworks: [], resolve });
    expect((await send(`http://receiver.test:${server.port}`)).response.status).toBe(200);
  },
);

test('a host in NO_PROXY is called directly', async () => {
  const proxy = await proxyServer();
  const server = await httpServer();
  await testSender({ proxy: { http: proxy.url, noProxy: ['.test'] } })(`http://receiver.test:${server.port}`);
  expect([server.requests.length, proxy.sockets.length]).toEqual([1, 0]);
});

test.each([
  ['*', 'https://a.test', true],
  ['a.test', 'https://A.test.', true],
  ['a.test', 'https://x.y.a.test', true],
  ['a.test', 'https://nota.test', false],
  ['.a.test', 'https://a.test', true],
  ['*.a.test', 'https://x.a.test', true],
  ['bücher.test', 'https://bücher.test', true],
  ['a.test:443', 'https://a.test', true],
  ['a.test:8443', 'https://a.test', false],
  ['10.0.0.0/8', 'https://10.1.2.3', true],
  ['10.0.0.0/8', 'https://a.test', false],
  ['::1', 'https://[::1]:8443', true],
  ['[::1]:8443', 'https://[::1]:8443', true],
  ['', 'https://a.test', false],
])('NO_PROXY=%s exempts %s: %s', (entry, url, exempt) => {
  const proxyFor = createProxyChooser({ https: 'proxy.test:3128', noProxy: [entry] });
  expect(proxyFor(new URL(url))?.url.host).toBe(exempt ? undefined : 'proxy.test:3128');
});

test('a proxy of another kind is refused by the name of its setting, without its password', () => {
  expect(() => createProxyChooser({ https: 'socks5://me:hunter2@proxy.test', noProxy: [] })).toThrow(
    /^HTTPS_PROXY must be an http or https URL(?!.*hunter2)/,
  );
});
