import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { ROUTES } from '@hooklane/api';
import { type RawRequest, rawRequest } from '@hooklane/testkit';
import type { TestWebhook } from '../test/client.ts';
import { createResources, nameOf, pathOf, withApplication } from '../test/resources.ts';
import { sampleBody } from '../test/samples.ts';
import { useStack } from '../test/stack.ts';

const stack = useStack();
const send = (request: RawRequest) => rawRequest(stack.url, request);

const typed = (type?: string) => ({ 'content-type': type });
const utf16 = (text: string) => Buffer.from(text, 'utf16le');
const packed = (encoding: string, body: Buffer) => ({ body, headers: { 'content-encoding': encoding } });

const FORMS: Record<string, (json: string) => Partial<RawRequest>> = {
  clean: (json) => ({ body: json }),
  'a byte-order mark': (json) => ({ body: `\ufeff${json}` }),
  'CRLF and tabs': (json) => ({ body: `${json.replaceAll('\n', '\r\n\t')}\r\n` }),
  'UTF-16, as PowerShell writes it': (json) => ({
    body: utf16(`\ufeff${json.replaceAll('\n', '\r\n')}\r\n`),
  }),
  'UTF-16 with no mark': (json) => ({ body: utf16(json) }),
  'big-endian UTF-16': (json) => ({ body: utf16(`\ufeff${json}`).swap16() }),
  'declared ISO-8859-1': (json) => ({
    body: Buffer.from(json, 'latin1'),
    headers: typed('application/json; charset=ISO-8859-1'),
  }),
  'declared windows-1252': (json) => ({
    body: Buffer.from(json, 'latin1'),
    headers: typed('Application/JSON;Charset="windows-1252"'),
  }),
  "HAL's type": (json) => ({ body: json, headers: typed('application/hal+json') }),
  chunks: (json) => ({ body: json, chunked: true }),
  gzip: (json) => packed('gzip', gzipSync(json)),
  deflate: (json) => packed('deflate', deflateSync(json)),
  br: (json) => packed('br', brotliCompressSync(json)),
};

describe('JSON as people send it', () => {
  let webhook: TestWebhook;
  beforeAll(async () => void (webhook = await stack.addWebhook({ request: { body: '${event.payload}' } })));

  test.each(Object.keys(FORMS))('%s reaches the receiver as the same text', async (form) => {
    const count = webhook.requests().length + 1;
    const json = `{\n "name": "${webhook.event}",\n "payload": {"to": "Zoë  Müller", "2": 12345678901234567890.10}\n}`;
    expect(await send({ path: '/events', ...FORMS[form]!(json) })).toMatchObject({ status: 202 });
    expect((await webhook.received(count)).at(-1)!.text).toBe(
      '{"to":"Zoë  Müller","2":12345678901234567890.10}',
    );
  });

  test('every route that reads JSON takes UTF-16, and names the place of an error', async () => {
    const resources = await withApplication(stack, await createResources(stack, 'utf16'));
    for (const route of ROUTES.filter(({ body }) => body)) {
      const request = { method: route.method, path: pathOf(route, resources) };
      const json = JSON.stringify(sampleBody(route, resources.url), null, 2);
      const taken = await send({ ...request, body: utf16(`\ufeff${json}`) });
      const refused = await send({ ...request, body: '{\r\n  "a": 1,\r\n}' });
      expect([nameOf(route), taken.status < 300 || taken.text, refused.text]).toEqual([
        nameOf(route),
        true,
        expect.stringContaining('line 3, column 1'),
      ]);
    }
  });
});

test('a lower-case method, spaces around the URL and a number as a header value send the clean request', async () => {
  const url = `${stack.receiver.url}/untidy`;
  const webhook = await stack.addWebhook({
    request: { method: 'put', url: `  ${url}\r\n`, headers: { 'X-Version': 2 } },
  });
  expect(webhook.body.request).toEqual({ method: 'PUT', url, headers: { 'X-Version': '2' } });
  await webhook.publish();
  await webhook.settled();
  expect(stack.receiver.requestsTo('/untidy')).toMatchObject([
    { method: 'PUT', headers: { 'x-version': '2' } },
  ]);
});

test('an international host name is the same host as its ASCII form, also to the whitelist', async () => {
  const { url } = await stack.addApi({ HOOKLANE_HOST_WHITELIST: 'bücher.example' });
  for (const host of ['Bücher.example', 'xn--bcher-kva.example']) {
    const body = JSON.stringify({ webhook: { firehose: true, request: { url: `https://${host}/grüße` } } });
    const { text } = await rawRequest(url, { path: '/webhooks/preview', body });
    expect(JSON.parse(text).request.url).toBe('https://xn--bcher-kva.example/gr%C3%BC%C3%9Fe');
  }
});

test.each(['utf8', 'latin1'] as const)('an Idempotency-Key in %s keeps its letters', async (encoding) => {
  const headers = { 'idempotency-key': Buffer.from('Zoë-1', encoding).toString('latin1') };
  expect(JSON.parse((await send({ path: '/events', body: '{"name":"a"}', headers })).text).id).toBe('Zoë-1');
});

test.each<[string, Partial<RawRequest>, number, string]>([
  [
    'a trailing comma',
    { body: '{\n  "name": "a",\n}' },
    400,
    'line 3, column 1: expected a key in double quotes',
  ],
  ['quotes that a shell removed', { body: '{name:a}' }, 400, 'line 1, column 2: unexpected characters'],
  ['a Windows path', { body: '{"name":"C:\\data"}' }, 400, 'an unknown escape'],
  ['two values', { body: '{"name":"a"}\n{"name":"b"}' }, 400, 'line 2, column 1: more text after the end'],
  [
    'bytes that are not UTF-8',
    { body: Buffer.from('{\n"name":"Zoë"}', 'latin1') },
    400,
    'not valid UTF-8 (line 2)',
  ],
  [
    'half a UTF-16 character',
    { body: utf16('\ufeff{"name":"a"}').subarray(0, -1) },
    400,
    'not valid UTF-16LE',
  ],
  [
    'bytes outside the declared charset',
    { body: '{"name":"Zoë"}', headers: typed('application/json; charset=us-ascii') },
    400,
    'not valid US-ASCII',
  ],
  [
    'an unknown charset',
    { headers: typed('application/json; charset=runes') },
    400,
    'The charset "runes" is not supported',
  ],
  ['no Content-Type', { headers: typed() }, 415, 'The Content-Type header is missing'],
  [
    "curl's default Content-Type",
    { headers: typed('application/x-www-form-urlencoded') },
    415,
    'send Content-Type: application/json',
  ],
  ['no body', { body: '' }, 400, 'The request has no body'],
  ['broken gzip', packed('gzip', gzipSync('{"name":"a"}').subarray(0, 15)), 400, 'not valid gzip data'],
  ['an unknown encoding', { headers: { 'content-encoding': 'lzma' } }, 415, 'use gzip, deflate or br'],
  ['a path that is not UTF-8', { method: 'GET', path: '/events/Zo%EB' }, 400, 'The path is not valid'],
  ['a query that is not UTF-8', { method: 'GET', path: '/events?id=Zo%EB' }, 400, 'The query is not valid'],
  [
    'an address that is not encoded',
    { method: 'GET', path: '/events/Zoë' },
    400,
    'percent-encode it as UTF-8',
  ],
])('names the cause for %s', async (_, request, status, cause) => {
  const answer = await send({ path: '/events', body: '{"name":"a"}', ...request });
  expect([answer.status, JSON.parse(answer.text)]).toEqual([
    status,
    { error: expect.stringContaining(cause) },
  ]);
});
