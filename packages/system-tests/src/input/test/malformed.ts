// Makes requests that are nearly right, or not at all, from a seed.
import { gzipSync } from 'node:zlib';
import type { RawRequest } from '@hooklane/testkit';
import { paramsOf, pathOf, type Resources, type Route } from '../../test/resources.ts';
import { sampleBody } from '../../test/samples.ts';

// prettier-ignore
const TEXTS = [
  '', ' ', '\0', 'a\0b', '\ud800', 'a\udfffb', '\r\nX-A: b', '\u202e😀', '\ufeff', 'é'.repeat(255), '😀'.repeat(255), 'a'.repeat(9000),
  '__proto__', 'constructor', 'toString', "'; --", '?', '$1', '\\', '%', '%00', '*', '**********', '.', '..', '/', '(', '[z-a]', '{',
  '${event.payload}', '${event.nothing}', '${pactbroker.', 'http://', 'http://[', 'null', 'true', 'latest', 'hooklane.x', 'whsec_',
  '0', '-1', '1.5', '1e999', '2147483648', '9'.repeat(18), '9'.repeat(40), '99999999999999-999999999999999999', '0-0',
  '0000-00-00', '0000-01-01', '0000-01-01T00:00:00+23:59', '9999-12-31T23:59:59.999999999-23:59', '2026-02-30', '2026-13-01',
  '2026-01-01T24:00Z', '2026-01-01t00:00z', '+275760-09-13T00:00:00Z', '00000000-0000-0000-0000-000000000000',
];
// prettier-ignore
const VALUES = [
  'null', 'true', 'false', '0', '-0', '-1', '0.5', '1e-400', '1e-300', '1e400', '-1e400', '1e99999999999999999999', '2147483648', '9007199254740993',
  '[]', '{}', '[null]', '[[]]', '[{}]', '[0,"a"]', '{"":""}', '{"name":null}', '{"name":{}}', '{"a":1,"a":2}', '{"\\u0000":"\\ud800"}',
  '{"__proto__":{"name":"a"}}', '{"constructor":{"prototype":{}}}', '{"toString":1,"toJSON":1}', '{"length":1e9}', '{"$ref":"#"}',
  '['.repeat(95) + ']'.repeat(95),
];
const SEGMENTS = ['%', '%zz', '%c0%af', '%ed%a0%80', '%ff', '%2f', '%2e%2e', 'é', ';a', ''];
const HEADERS: Record<string, string[]> = {
  accept: ['application/problem+json', 'text/html', '*/*;q=x'],
  authorization: ['Bearer hl_', 'Basic =', 'Bearer', `Basic ${btoa(':hl_\0')}`],
  'content-type': [
    'text/plain',
    ...['utf-16', 'utf-32', 'utf-7', 'latin1', '"', '__proto__', 'constructor', 'base64', '_internal'].map(
      (name) => `application/json; charset=${name}`,
    ),
  ],
  'content-encoding': ['gzip', 'br', 'deflate', 'gzip, br'],
  host: ['localhost:99999', 'localhost:', '[::1', 'a b.localhost'],
  origin: ['null', 'http://['],
  'idempotency-key': ['sample-1'],
  traceparent: [`00-${'0'.repeat(32)}-${'0'.repeat(16)}-00`],
  'x-request-id': [],
  'x-forwarded-for': [',,'],
  'x-forwarded-host': ['a b', 'é'],
  'x-forwarded-proto': ['javascript'],
};

// prettier-ignore
const CLOUD_EVENT = {
  specversion: '1.0', source: '/shop', type: 'sample', time: '2026-01-31T09:00:00Z', datacontenttype: 'application/json',
  target: 'acme', partitionkey: 'a', traceparent: '', region: 'eu',
};

/** The numbers are mulberry32's. */
function chance(seed: number) {
  const below = (count: number) => {
    let mixed = Math.imul((seed += 0x6d2b79f5) ^ (seed >>> 15), seed | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    seed |= 0;
    return ((mixed ^ (mixed >>> 14)) >>> 0) % count;
  };
  return { below, pick: <Item>(items: readonly Item[]) => items[below(items.length)]! };
}

const encoded = (text: string) => encodeURIComponent(text.toWellFormed()).slice(0, 4096);

const asHeader = (text: string) =>
  Buffer.from(text)
    .toString('latin1')
    .replace(/[^ -~\x80-\xff]/g, '');

/** Each member and item in a value, as its holder and key. */
function places(value: any): [any, string][] {
  if (typeof value !== 'object' || value === null) return [];
  return Object.keys(value).flatMap((key): [any, string][] => [[value, key], ...places(value[key])]);
}

export function malformedRequests(seed: number): (route: Route, resources: Resources) => RawRequest {
  const { below, pick } = chance(seed);
  const anyJson = () => (below(2) ? pick(VALUES) : JSON.stringify(pick(TEXTS)));

  /** Removes, renames, extends or replaces one member. */
  function mutated(sample: object): string {
    const root = { sample: structuredClone(sample) };
    const [holder, key] = pick(places(root));
    const [old, kind] = [holder[key], below(8)];
    if (kind < 2 && holder !== root) delete holder[key];
    if (kind === 1 && holder !== root) holder['@key'] = old;
    if (kind > 1) holder[key] = kind < 4 && typeof old === 'string' ? old + pick(TEXTS) : '@value';
    return JSON.stringify(root.sample)
      .replace('"@key"', () => JSON.stringify(pick(TEXTS)))
      .replace('"@value"', anyJson);
  }

  function damaged(bytes: Buffer): Buffer {
    const at = below(bytes.length);
    return below(2) ? bytes.subarray(0, at) : Buffer.from(bytes).fill(below(256), at, at + 1);
  }

  return (route, resources) => {
    const sample = sampleBody(route, resources.url);
    const params = paramsOf(route, resources);
    const names = [...route.path.matchAll(/:(\w+)/g)].map(([, name]) => name!);
    const headers: Record<string, string> = {};
    let { method }: { method: string } = route;
    let body: string | Buffer | undefined = sample && JSON.stringify(sample);
    let query = '';

    const change = {
      member: () => (body = mutated(sample!)),
      bytes: () => (body = damaged(Buffer.from(body ?? '{}'))),
      gzip() {
        headers['content-encoding'] = 'gzip';
        body = damaged(gzipSync(body ?? ''));
      },
      path: () => (params[pick(names)] = below(4) ? encoded(pick(TEXTS)) : pick(SEGMENTS)),
      query() {
        const known = Object.keys(route.query?.properties ?? {});
        const name = known.length > 0 && below(8) ? pick(known) : pick(['a[b]', '__proto__', '%', '']);
        query = `?${name}=${below(8) ? encoded(pick(TEXTS)) : pick(SEGMENTS)}${below(8) ? '' : `&${name}=a`}`;
      },
      header() {
        const [name, values] = pick(Object.entries(HEADERS));
        headers[name] = pick([...values, ...values, asHeader(pick(TEXTS))]);
      },
      structuredCloudEvent() {
        const event = {
          ...CLOUD_EVENT,
          id: `${below(1e9)}`,
          ...pick([{ data: {} }, { data_base64: 'e30=' }]),
        };
        const batch = pick(['', '-batch']);
        headers['content-type'] = `application/cloudevents${batch}+json`;
        body = mutated(batch ? [event] : event);
      },
      binaryCloudEvent() {
        const attributes = Object.entries({ ...CLOUD_EVENT, id: `${below(1e9)}` });
        pick(attributes)[1] = pick([encoded(pick(TEXTS)), asHeader(pick(TEXTS)), pick(SEGMENTS)]);
        for (const [name, value] of attributes) headers[`ce-${name}`] = value;
        headers['content-type'] = pick([...HEADERS['content-type']!, 'image/png', '']);
        body = damaged(Buffer.from(anyJson()));
      },
      method: () => (method = pick(['OPTIONS', 'HEAD', 'TRACE', 'PROPFIND', 'PATCH'])),
    };
    const kinds: (keyof typeof change)[] = ['header', 'header', 'query', 'method', pick(['bytes', 'gzip'])];
    if (sample) kinds.push('bytes', 'bytes', ...Array(16).fill('member'));
    if (route.body?.otherTypes)
      kinds.push(...Array(12).fill('structuredCloudEvent'), ...Array(8).fill('binaryCloudEvent'));
    if (route.query) kinds.push(...Array(12).fill('query'));
    if (names.length > 0) kinds.push(...Array(5).fill('path'));
    change[pick(kinds)]();

    // These would wait for a worker, so each gets a fault that no other change can undo.
    if (route.path.endsWith('/execute')) {
      body = `${mutated(sample!).replace(/\}$/, '')},"enabled":0,"silent":0}`;
    }
    return {
      method,
      path: pathOf(route, resources, params) + query,
      headers,
      body,
      chunked: body !== undefined && !below(8),
    };
  };
}
