import dns from 'node:dns';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import http from 'node:http';
import net from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { jest } from '@jest/globals';
import {
  type CertificateAuthority,
  cleanUpList,
  createCertificateAuthority,
  type IssuedCertificate,
  type ReceiverHandler,
  scratchFolder,
  startReceiver,
  waitFor,
} from '@hooklane/testkit';
import { useStack } from '../test/stack.ts';

const stack = useStack({ profile: 'production', workers: 0 });
const LOOPBACK = { HOOKLANE_ALLOWED_NETWORKS: '127.0.0.1' };
const cleanUp = cleanUpList();
let authority: CertificateAuthority;
let certificate: IssuedCertificate;

beforeAll(async () => {
  authority = await createCertificateAuthority();
  certificate = await authority.issue();
});
afterEach(async () => {
  await stack.stopWorkers();
  await cleanUp.run();
  jest.restoreAllMocks();
});

async function tlsReceiver(handler?: ReceiverHandler, options = {}) {
  return cleanUp.add(await startReceiver(handler, { tls: { ...certificate, ...options } }), ({ close }) =>
    close(),
  );
}

/** Sends one event to a new webhook that has no retries, and gives the delivery. */
async function deliver(request: object) {
  const webhook = await stack.addWebhook({ request, delivery: { retrySchedule: [] } });
  await webhook.publish();
  return stack.delivery((await webhook.settled())[0].uuid);
}

const blockedBy = (setting: string) => ({
  status: 'failure',
  failureReason: 'blocked',
  errorMessage: expect.stringContaining(setting),
  attempts: [{ errorKind: 'blocked' }],
});

test('loopback is blocked in every spelling, and for a token URL, with no connection', async () => {
  const receiver = await tlsReceiver();
  await stack.addWorker();
  for (const host of ['127.0.0.1', 'localhost', '127.1', '2130706433', '0x7f.0.0.1', '[::ffff:127.0.0.1]']) {
    expect(await deliver({ url: `https://${host}:${receiver.port}` })).toMatchObject(
      blockedBy('HOOKLANE_ALLOWED_NETWORKS'),
    );
  }
  const request = { url: receiver.url, oauth2: { tokenUrl: receiver.url, clientId: 'a', clientSecret: 'b' } };
  expect(await deliver(request)).toMatchObject(blockedBy('HOOKLANE_ALLOWED_NETWORKS'));
  expect((await stack.api.post('/webhooks/execute').send({ request }).expect(200)).body.success).toBe(false);
  expect(receiver.connections).toBe(0);
});

test('a save is held to the whitelists, and cannot set a header that frames the request', async () => {
  const headers = { Connection: 'close', 'content-length': 1, 'Transfer-Encoding': 'chunked' };
  const { body } = await stack.api
    .post('/webhooks')
    .send({ request: { method: 'PUT', url: stack.receiver.url, headers } })
    .expect(400);
  const framing = [expect.stringContaining('how the request is framed')];
  expect(body.errors).toEqual({
    'request.method': [expect.stringContaining('POST')],
    'request.url': [expect.stringContaining('https')],
    ...Object.fromEntries(Object.keys(headers).map((name) => [`request.headers.${name}`, framing])),
  });
});

test('saving and previewing make no look-up and no connection', async () => {
  const receiver = await tlsReceiver();
  const lookUps = [
    jest.spyOn(dns, 'lookup'),
    jest.spyOn(dns.promises, 'lookup'),
    ...[dns.Resolver, dns.promises.Resolver].flatMap(({ prototype }) =>
      (['resolve', 'resolve4', 'resolve6'] as const).map((method) => jest.spyOn(prototype as any, method)),
    ),
  ];
  const url = `https://localhost:${receiver.port}`;
  const webhook = await stack.addWebhook({
    request: { url, oauth2: { tokenUrl: url, clientId: 'a', clientSecret: 'b' } },
  });
  await webhook.edit({ description: 'Changed' });
  await stack.api
    .post('/webhooks/preview')
    .send({ webhook: { request: { url } } })
    .expect(200);
  expect(lookUps.flatMap(({ mock }) => mock.calls)).toEqual([]);
  expect(receiver.connections).toBe(0);
});

test.each([
  ['HOOKLANE_SCHEME_WHITELIST', 'http'],
  ['HOOKLANE_METHOD_WHITELIST', 'PUT'],
  ['HOOKLANE_HOST_WHITELIST', 'other.example'],
])('a tighter %s blocks the next attempt of a delivery that was sent before', async (setting, value) => {
  const receiver = await tlsReceiver();
  await stack.addWorker(LOOPBACK);
  const { uuid, status, webhookUuid } = await deliver({ url: receiver.url, tls: { ca: authority.cert } });
  expect(status).toBe('success');
  await stack.stopWorkers();
  await stack.addWorker({ ...LOOPBACK, [setting]: value });
  await stack.api.post(`/triggered-webhooks/${uuid}/retry`).expect(202);
  await waitFor(async () => (await stack.api.get(`/webhooks/${webhookUuid}/status`)).body.counts.failure);
  expect(await stack.delivery(uuid)).toMatchObject({
    ...blockedBy(setting),
    attempts: [{}, { errorKind: 'blocked' }],
  });
  expect(receiver.connections).toBe(1);
});

test('a response is hidden everywhere until the host whitelist has entries', async () => {
  const receiver = await tlsReceiver((_, response) =>
    response.writeHead(200, 'inside', { 'x-a': 'inside' }).end('inside'),
  );
  await stack.addWorker(LOOPBACK);
  const { uuid, webhookUuid, attempts } = await deliver({ url: receiver.url, tls: { ca: authority.cert } });
  expect(attempts).toMatchObject([
    { statusCode: 200, responseHidden: expect.stringContaining('HOOKLANE_HOST_WHITELIST') },
  ]);

  async function shownBy(url: string) {
    const answers = [
      await fetch(`${url}/triggered-webhooks/${uuid}`),
      await fetch(`${url}/triggered-webhooks/${uuid}/logs`),
      await fetch(`${url}/webhooks/${webhookUuid}/execute`, { method: 'POST' }),
    ];
    return Promise.all(answers.map(async (answer) => (await answer.text()).includes('inside')));
  }
  expect(await shownBy(stack.url)).toEqual([false, false, false]);
  expect(await shownBy((await stack.addApi({ HOOKLANE_HOST_WHITELIST: '127.0.0.1' })).url)).toEqual([
    true,
    true,
    true,
  ]);
});

test('a private authority is trusted once HOOKLANE_CA_CERTIFICATES names it', async () => {
  const { url } = await tlsReceiver();
  await stack.addWorker(LOOPBACK);
  expect(await deliver({ url })).toMatchObject({ status: 'failure', attempts: [{ errorKind: 'tls' }] });
  await stack.stopWorkers();
  const file = join(cleanUp.add(scratchFolder(), ({ remove }) => remove()).path, 'authority.pem');
  writeFileSync(file, authority.cert);
  await stack.addWorker({ ...LOOPBACK, HOOKLANE_CA_CERTIFICATES: file });
  expect(await deliver({ url })).toMatchObject({ status: 'success' });
});

test("a receiver that demands a client certificate gets the webhook's", async () => {
  const names: string[] = [];
  const { url } = await tlsReceiver(
    (_, response: any) => names.push(response.socket.getPeerCertificate().subject.CN) && 200,
    { ca: authority.cert, requestCert: true },
  );
  await stack.addWorker(LOOPBACK);
  expect(await deliver({ url, tls: { ca: authority.cert } })).toMatchObject({ status: 'failure' });
  const tls = { ca: authority.cert, ...(await authority.issue({ names: ['billing'] })) };
  expect(await deliver({ url, tls })).toMatchObject({ status: 'success' });
  expect(names).toEqual(['billing']);
});

test('HTTPS_PROXY carries a delivery, with its own credentials', async () => {
  const receiver = await tlsReceiver();
  const tunnels: unknown[] = [];
  const proxy = http.createServer().on('connect', ({ url, headers }, socket) => {
    tunnels.push([url, headers['proxy-authorization']]);
    const onward = net.connect(receiver.port, '127.0.0.1');
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    pipeline(socket, onward, socket, () => {});
  });
  await once(cleanUp.add(proxy, () => proxy.close()).listen(0, '127.0.0.1'), 'listening');
  const { port } = proxy.address() as net.AddressInfo;
  await stack.addWorker({ ...LOOPBACK, HTTPS_PROXY: `http://user:pass@127.0.0.1:${port}` });
  expect(await deliver({ url: receiver.url, tls: { ca: authority.cert } })).toMatchObject({
    status: 'success',
  });
  expect(tunnels).toEqual([[`127.0.0.1:${receiver.port}`, `Basic ${btoa('user:pass')}`]]);
  expect(receiver.requests[0]!.headers).not.toHaveProperty('proxy-authorization');
});

test('an OAuth2 token is fetched with the client credentials, and sent to the receiver', async () => {
  const login = await tlsReceiver((_, response) =>
    response.end('{"access_token":"the-token","token_type":"Bearer"}'),
  );
  const receiver = await tlsReceiver(({ headers }) =>
    headers.authorization === 'Bearer the-token' ? 200 : 401,
  );
  await stack.addWorker(LOOPBACK);
  const oauth2 = { tokenUrl: login.url, clientId: 'id', clientSecret: 'secret', scope: 'hooks' };
  expect(await deliver({ url: receiver.url, tls: { ca: authority.cert }, oauth2 })).toMatchObject({
    status: 'success',
  });
  expect(login.requests).toMatchObject([
    {
      headers: { authorization: `Basic ${btoa('id:secret')}` },
      text: 'grant_type=client_credentials&scope=hooks',
    },
  ]);
});
