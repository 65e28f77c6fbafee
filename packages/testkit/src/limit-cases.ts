// The inputs that strain the API most. A test checks the answers to them, and `npm run bench:limits` times them.
import { brotliCompressSync, constants, deflateSync, gzipSync } from 'node:zlib';
import { type RawRequest, rawRequest } from './raw-request.ts';

const KiB = 1024;
const MiB = 1024 * KiB;

export interface Refusal {
  name: string;
  request(): RawRequest;
  status: number;
  /** Part of the answer. */
  says: string;
}

export interface Shape {
  name: string;
  /** A `share` of 1 is just inside the limit. */
  request(share: number): RawRequest;
}

/** As many items as fit in `bytes` with room for an envelope, joined by commas. */
function fill(item: string | ((index: number) => string), bytes: number): string {
  const count = Math.floor((bytes - 200) / ((typeof item === 'string' ? item : item(0)).length + 1));
  return Array.from({ length: count }, (_, index) => (typeof item === 'string' ? item : item(index))).join();
}

const member = (index: number): string => `"${index.toString(36).padStart(5, '0')}":0`;
const event = (payload: string, name = 'plain'): RawRequest => ({
  path: '/events',
  body: `{"name":"${name}","payload":${payload}}`,
});
const batch = (events: string): RawRequest => ({ path: '/events/batch', body: `{"events":[${events}]}` });
const tenOf = (payload: string): RawRequest => batch(Array(10).fill(event(payload).body).join());
const post = (path: string, body: object): RawRequest => ({ path, body: JSON.stringify(body) });
const PACT = '/pacts/provider/a/consumer/b/version/1';
const pact = (members: string): RawRequest => ({ method: 'PUT', path: PACT, body: `{${members}}` });
const padded = (bytes: number): Buffer => Buffer.alloc(bytes, ' ').fill('{}', 0, 2);

/** 3,000 conditions, each different, on the whole payload. */
function rules(operator: string, value: (index: number) => unknown, count = 30): object[] {
  return Array.from({ length: count }, (_, rule) => ({
    match: 'any',
    conditions: Array.from({ length: 100 }, (_, at) => ({
      field: 'payload',
      operator,
      value: value(rule * 100 + at),
    })),
  }));
}

/** Text with no period, on which a pattern's automaton cannot settle. */
function noise(length: number): string {
  let seed = 1;
  return Array.from({ length }, () => 'ab'[((seed = Math.imul(seed, 1103515245) + 12345) >>> 16) & 1]).join(
    '',
  );
}

/** Saves the webhooks and event types that the cases need. No worker may run, and `url` is never called. */
export async function prepareLimitCases(api: string, url: string): Promise<void> {
  const webhook = (name: string, more: object): RawRequest =>
    post('/webhooks', { events: [name], request: { url }, ...more });
  const type = (name: string, schema: object): RawRequest => ({
    ...post(`/event-types/${name}`, { schema }),
    method: 'PUT',
  });
  for (const request of [
    webhook('listed', { rules: rules('any', (index) => [-index - 1]) }),
    webhook('compared', { rules: rules('is', (index) => [index]) }),
    webhook('searched', { rules: rules('contains', (index) => `ab${index}`) }),
    webhook('matched', { rules: rules('regexp', (index) => `a[ab]{20}[cd]|^${index}`, 1) }),
    webhook('pushed', { gitRefPattern: `*a${'?'.repeat(190)}[cd]` }),
    type('typed', { items: { type: 'string', enum: ['a'], not: {} } }),
    type('unique', { uniqueItems: true }),
  ]) {
    const { status, text } = await rawRequest(api, request);
    if (status !== 201) throw new Error(`${request.path} answered ${status}: ${text}`);
  }
}

function pastBytes(what: string, path: string, bytes: number, limit: string, method = 'POST'): Refusal[] {
  const packed = (encoding: string, body: Buffer): Partial<RawRequest> => ({
    body,
    headers: { 'content-encoding': encoding },
  });
  const forms: Record<string, () => Partial<RawRequest>> = {
    plain: () => ({ body: padded(bytes + 1) }),
    chunked: () => ({ body: padded(bytes + 1), chunked: true }),
    deflate: () => packed('deflate', deflateSync(padded(bytes + 1))),
    br: () =>
      packed(
        'br',
        brotliCompressSync(padded(bytes + 1), { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } }),
      ),
    // Gzip members may follow each other. Each of these is 1 KiB, and unpacks to 1 MiB.
    'gzip at 1,000 to 1': () =>
      packed('gzip', Buffer.concat(Array(Math.floor(bytes / 1100)).fill(gzipSync(padded(MiB))))),
  };
  const says = `larger than the limit of ${limit}`;
  return Object.entries(forms).map(([form, make]) => ({
    name: `${what} past ${limit}, ${form}`,
    status: 413,
    says,
    request: () => ({ method, path, ...make() }),
  }));
}

export function refusals(url: string): Refusal[] {
  const save = (request: object, more?: object): RawRequest =>
    post('/webhooks', { firehose: true, request: { url, ...request }, ...more });
  const preview = (request: object): RawRequest =>
    post('/webhooks/preview', {
      webhook: { firehose: true, request: { url, ...request } },
      event: { name: 'plain', payload: Array(500_000).fill(0) },
    });
  const whole = '${event.payload}';
  const rows: [string, number, string, () => RawRequest][] = [
    ['a batch of 1,001 events', 413, '1,000 events', () => batch(Array(1001).fill('{"name":"a"}').join())],
    ['a batch of 800,000 events', 413, '1,000 events', () => batch(fill('{"name":"a"}', 10 * MiB))],
    ['a batch of 5 million numbers', 400, 'must be an object', () => batch(fill('0', 10 * MiB))],
    ['a batch of 3 million empty objects', 400, 'is missing', () => batch(fill('{}', 10 * MiB))],
    [
      'a batch with a million unknown members',
      400,
      'not a known member',
      () => ({ path: '/events/batch', body: `{${fill(member, 10 * MiB)}}` }),
    ],
    [
      'a batch with an event of 10 MiB',
      413,
      'limit of 1 MiB',
      () => batch(`${event(`[${fill('[]', 10 * MiB)}]`).body}`),
    ],
    ['a batch whose last character is wrong', 400, 'line 1, column', () => batch(`${fill('0 ', 10 * MiB)},`)],
    [
      'a batch with 5 million wrong tags',
      400,
      'greater than 1000',
      () =>
        batch(
          Array(10)
            .fill(`{"name":"a","consumer":{"name":"a","tags":[${fill('0', MiB)}]}}`)
            .join(),
        ),
    ],
    ['a pact with 2 million members', 413, '1000 members', () => pact(fill(member, 20 * MiB))],
    [
      'a pact past 20 MiB in base64',
      413,
      'limit of 20 MiB',
      () =>
        post('/contracts/publish', {
          contracts: [
            { consumerName: 'a', providerName: 'b', content: padded(20 * MiB + 1).toString('base64') },
          ],
        }),
    ],
    [
      'a pact with 10 million interactions',
      413,
      '100,000 interactions',
      () => pact(`"interactions":[${fill('0', 20 * MiB)}]`),
    ],
    ['JSON of 101 levels', 400, '100 levels', () => event('['.repeat(100) + ']'.repeat(100))],
    ['JSON of 10 million levels', 400, '100 levels', () => batch('['.repeat(10 * MiB - 100))],
    ['a URL past 8 KiB', 400, 'limit of 8 KiB', () => save({ url: `${url}/`.padEnd(8 * KiB + 1, 'a') })],
    [
      'a definition with 130,000 wrong events',
      400,
      'greater than 1000',
      () => save({}, { events: Array(130_000).fill(0) }),
    ],
    [
      '3,000 patterns that each repeat a lot',
      400,
      '20,000 units',
      () => save({}, { rules: rules('regexp', (index) => `${'a{999}'.repeat(4)}${index}`) }),
    ],
    [
      '3,000 patterns that each repeat too much',
      400,
      'repeats too much',
      () => save({}, { rules: rules('regexp', (index) => `${'a{999}'.repeat(5)}a{9}${index}`, 28) }),
    ],
    ['3,000 searches of 1 MiB', 413, '32,000,000 steps', () => event(`[${fill('"a"', MiB)}]`, 'searched')],
    ['100 patterns on 1 MiB', 413, '32,000,000 steps', () => event(`"${noise(MiB - 100)}"`, 'matched')],
    ['100 patterns on 100 KiB', 413, '32,000,000 steps', () => event(`"${noise(100 * KiB)}"`, 'matched')],
    [
      'a long glob on a ref of 1 MiB',
      413,
      '32,000,000 steps',
      () => event(`{"git_refs":["${noise(MiB - 100)}"]}`, 'pushed'),
    ],
    ['500,000 items that break a schema', 400, 'payload.0', () => event(`[${fill('0', MiB)}]`, 'typed')],
    [
      'a body that takes 1 MiB 10,000 times',
      200,
      'limit of 4 MiB',
      () => preview({ body: Array(10_000).fill(whole) }),
    ],
    ['a URL that takes 1 MiB', 200, 'limit of 8 KiB', () => preview({ url: `${url}/${whole.repeat(4)}` })],
    ['a header that takes 1 MiB', 200, 'limit of 64 KiB', () => preview({ headers: { 'X-All': whole } })],
    [
      'a header that takes 5 MiB',
      200,
      'limit of 64 KiB',
      () => preview({ headers: { 'X-All': whole.repeat(5) } }),
    ],
    [
      'request headers past 16 KiB',
      431,
      'limit of 16 KiB',
      () => ({ path: '/me', headers: { 'x-long': 'a'.repeat(17 * KiB) } }),
    ],
  ];
  return [
    ...pastBytes('an event', '/events', MiB, '1 MiB'),
    ...pastBytes('a batch', '/events/batch', 10 * MiB, '10 MiB'),
    ...pastBytes('a definition', '/webhooks', 256 * KiB, '256 KiB'),
    ...pastBytes('a pact', PACT, 20 * MiB, '20 MiB', 'PUT'),
    ...pastBytes('a key', '/api-keys', 64 * KiB, '64 KiB'),
    ...rows.map(([name, status, says, request]) => ({ name, status, says, request })),
  ];
}

export function acceptedShapes(url: string): Shape[] {
  const preview = (body: unknown, payload: string): RawRequest => ({
    path: '/webhooks/preview',
    body: `{"webhook":${JSON.stringify({ firehose: true, request: { url, body } })},"event":${event(payload).body}}`,
  });
  const paths = (share: number): string[] =>
    Array.from({ length: 8000 * share }, (_, at) => `\${event.payload.${at * 60}}`);
  const shapes: Record<string, (share: number) => RawRequest> = {
    'an event of one string': (share) => event(`"${'a'.repeat(MiB * share - 200)}"`),
    'an event of escapes': (share) => event(`"${fill('\\\\\\"', MiB * share)}"`),
    'an event of many members': (share) => event(`{${fill(member, MiB * share)}}`),
    'an event 100 levels deep': (share) =>
      event('['.repeat(99) + fill('0', MiB * share - 200) + ']'.repeat(99)),
    'a batch of millions of numbers': (share) => tenOf(`[${fill('0', MiB * share)}]`),
    'a batch of millions of spaced objects': (share) => tenOf(`[${fill('{ } ', MiB * share)}]`),
    'a batch of many events': (share) =>
      batch(
        Array(1000 * share)
          .fill(event(`"${'a'.repeat(10_000)}"`).body)
          .join(),
      ),
    '3,000 list conditions on one payload': (share) => event(`[${fill('0', MiB * share)}]`, 'listed'),
    '3,000 comparisons with one payload': (share) => event(`[${fill('0', MiB * share)}]`, 'compared'),
    'a pact of many interactions': (share) =>
      pact(
        `"interactions":[${fill((at) => `{${member(at)},"description":"${'a'.repeat(200)}"}`, 20 * MiB * share)}]`,
      ),
    'a schema with uniqueItems': (share) =>
      event(`[${fill((at) => `{${member(at)}}`, MiB * share)}]`, 'unique'),
    'a template of 8,000 paths into one payload': (share) =>
      preview(paths(share), `[${fill('0', MiB * share)}]`),
    'a preview that masks many secrets': (share) =>
      preview(Array(3).fill('${event.payload}'), `[${fill((at) => `{"token":"${1e6 + at}"}`, MiB * share)}]`),
  };
  return Object.entries(shapes).map(([name, request]) => ({ name, request }));
}
