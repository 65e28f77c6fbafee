import { createPrivateKey } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { TLSSocket } from 'node:tls';
import { createCertificateAuthority, scratchFolder } from '@hooklane/testkit';
import { cleanUp, testSender } from './test/senders.ts';
import { httpServer, rawServer } from './test/servers.ts';

afterEach(cleanUp);

const authority = await createCertificateAuthority();
const other = await createCertificateAuthority();
const identity = await authority.issue({ names: ['receiver.test', '127.0.0.1'] });
const trusting = () => testSender({ extraCaCertificates: [authority.cert] });

test('a private authority is refused until it is added, and no other sender gains it', async () => {
  const server = await httpServer(undefined, identity);
  const bundle = testSender({ extraCaCertificates: [other.cert + authority.cert] });
  expect((await bundle(server.url)).response.status).toBe(200);
  expect((await testSender()(server.url)).error).toEqual({
    kind: 'tls',
    message: expect.stringContaining('HOOKLANE_CA_CERTIFICATES'),
  });
  expect(server.requests).toHaveLength(1);
});

test("a webhook's authority adds to the others and serves that webhook alone", async () => {
  const server = await httpServer(undefined, await other.issue());
  const common = await httpServer(undefined, identity);
  const send = trusting();
  expect((await send(server.url, { tls: { ca: other.cert } })).response.status).toBe(200);
  expect((await send(common.url, { tls: { ca: other.cert } })).response.status).toBe(200);
  expect((await send(server.url)).error.kind).toBe('tls');
});

test('NODE_EXTRA_CA_CERTS still counts beside added authorities', async () => {
  const folder = scratchFolder();
  const before = process.env;
  try {
    process.env = { ...before, NODE_EXTRA_CA_CERTS: join(folder.path, 'ca.pem') };
    writeFileSync(process.env.NODE_EXTRA_CA_CERTS, other.cert);
    const server = await httpServer(undefined, await other.issue());
    expect((await trusting()(server.url)).response.status).toBe(200);
  } finally {
    process.env = before;
    folder.remove();
  }
});

test('the certificate is checked against the name in the URL, which is also sent as SNI', async () => {
  const server = await httpServer(undefined, identity);
  const send = trusting();
  await send(`https://receiver.test.:${server.port}`);
  expect((server.requests[0].socket as TLSSocket).servername).toBe('receiver.test');
  for (let i = 0; i < 2; i++) {
    const { error } = await send(`https://another.test:${server.port}`);
    expect(error).toEqual({ kind: 'tls', message: expect.stringContaining('another name') });
  }
});

test('an expired certificate, a plain port and unreadable credentials are tls errors', async () => {
  const expired = await httpServer(undefined, await authority.issue({ expired: true }));
  const plain = await httpServer();
  const send = trusting();
  expect((await send(expired.url)).error).toEqual({
    kind: 'tls',
    message: expect.stringContaining('expired'),
  });
  expect((await send(`https://127.0.0.1:${plain.port}`)).error.kind).toBe('tls');
  const { error } = await send(expired.url, { tls: { cert: 'junk', key: 'junk' } });
  expect(error).toEqual({ kind: 'tls', message: expect.stringContaining('request.tls') });
});

test('a handshake that hangs is cut off', async () => {
  const server = await rawServer(() => undefined);
  expect((await trusting()(`https://127.0.0.1:${server.port}`, { timeoutMs: 300 })).error.kind).toBe(
    'timeout',
  );
  await server.allClosed();
});

test('an endless body over TLS closes the connection', async () => {
  const server = await httpServer((response) => response.write('x'.repeat(40_000)), identity);
  expect((await trusting()(server.url)).response.note).toContain('16 KiB');
  await server.allClosed();
});

test('a new connection resumes the TLS session', async () => {
  const resumed = [];
  const server = await httpServer((response, { socket }) => {
    resumed.push((socket as TLSSocket).isSessionReused());
    response.setHeader('connection', 'close').end();
  }, identity);
  const send = trusting();
  await send(server.url);
  await send(server.url);
  expect(resumed).toEqual([false, true]);
});

test('each webhook presents its own client certificate, on a connection of its own', async () => {
  const server = await httpServer(
    (response, { socket }) =>
      response.end((socket as TLSSocket).getPeerCertificate().subject?.CN ?? 'nobody'),
    { ...identity, ca: other.cert, requestCert: true, rejectUnauthorized: false },
  );
  const alice = await other.issue({ names: ['alice'] });
  const { cert, key } = await other.issue({ names: ['bob'] });
  const locked = createPrivateKey(key).export({
    type: 'pkcs8',
    format: 'pem',
    cipher: 'aes-128-cbc',
    passphrase: 'open',
  });
  const bob = { cert, key: locked.toString(), passphrase: 'open' };
  const send = trusting();
  const seen = [];
  for (const tls of [alice, bob, undefined, { ...alice }])
    seen.push((await send(server.url, { tls })).response.body);
  expect(seen).toEqual(['alice', 'bob', 'nobody', 'alice']);
  expect(server.sockets).toHaveLength(3);
});

test('a receiver that demands a client certificate says so', async () => {
  const server = await httpServer(undefined, { ...identity, ca: other.cert, requestCert: true });
  const send = trusting();
  expect((await send(server.url)).error).toEqual({
    kind: 'tls',
    message: expect.stringContaining('client certificate'),
  });
  expect((await send(server.url, { tls: await other.issue() })).response.status).toBe(200);
});

test('an intermediate authority is trusted by itself, and its siblings are not', async () => {
  const [issuer, sibling] = [await other.intermediate(), await other.intermediate()];
  const { cert, key } = await issuer.issue();
  const send = testSender();
  for (const chain of [cert, cert + issuer.cert, cert + issuer.cert + other.cert]) {
    const { url } = await httpServer(undefined, { cert: chain, key });
    expect((await send(url, { tls: { ca: issuer.cert } })).response.status).toBe(200);
    expect((await testSender({ extraCaCertificates: [issuer.cert] })(url)).response.status).toBe(200);
    expect((await send(url, { tls: { ca: sibling.cert } })).error.kind).toBe('tls');
  }
});

test("serverName is sent and verified in place of the URL's host, but not at another token server", async () => {
  const server = await httpServer(undefined, await authority.issue({ names: ['appliance.test'] }));
  const login = await httpServer((response) => response.end('{"access_token":"t"}'), identity);
  const oauth2 = { tokenUrl: login.url, clientId: 'a', clientSecret: 'b' };
  const send = trusting();
  expect((await send(server.url, { tls: { serverName: 'appliance.test' }, oauth2 })).response.status).toBe(
    200,
  );
  expect((server.requests[0].socket as TLSSocket).servername).toBe('appliance.test');
  for (const tls of [undefined, { serverName: 'wrong.test' }])
    expect((await send(server.url, { tls })).error.message).toContain('request.tls.serverName');
  expect((await testSender()(server.url, { tls: { serverName: 'appliance.test' } })).error.message).toContain(
    'unknown authority',
  );
});

test('a failed handshake says what to change', async () => {
  const messageOf = async ({ port }, tls?) =>
    (await trusting()(`https://127.0.0.1:${port}`, { tls })).error.message;
  expect(await messageOf(await httpServer())).toContain('does not speak TLS');
  expect(await messageOf(await rawServer((socket) => socket.end()))).toContain('during the TLS handshake');
  const old = { ...identity, minVersion: 'TLSv1', maxVersion: 'TLSv1.1' } as const;
  expect(await messageOf(await httpServer(undefined, old))).toContain('TLS 1.2');
  const strict = { ...identity, ca: other.cert, requestCert: true, maxVersion: 'TLSv1.2' } as const;
  expect(await messageOf(await httpServer(undefined, strict))).toContain('client certificate');
});
