import type { ValidationError } from '../errors.ts';
import { readJson, toJson } from '../json/index.ts';
import { isCloudEvent, parseBinaryCloudEvent, parseCloudEvent, parseCloudEventBatch } from './cloud-event.ts';
import { originalCloudEvent } from './cloud-event-origin.ts';

const REQUIRED = { specversion: '1.0', id: '1', source: '/shop', type: 'order.paid' };
const structured = (more: object) => parseCloudEvent(toJson({ ...REQUIRED, ...more }));

function binary(more: object, type?: string, body: string | Buffer = '') {
  const headers = Object.entries({ ...REQUIRED, ...more }).map(
    ([name, value]) => [`ce-${name}`, value] as const,
  );
  return parseBinaryCloudEvent(new Map(headers), type, Buffer.from(body));
}

function faultsOf(parse: () => unknown) {
  try {
    parse();
  } catch (error) {
    return (error as ValidationError).errors ?? (error as Error).message;
  }
}

test('attributes become the name, target, ordering key and trace', () => {
  const traceparent = `00-${'a'.repeat(32)}-${'b'.repeat(16)}-01`;
  const more = { target: 'acme', partitionkey: 'order-1', traceparent };
  for (const event of [structured(more), binary(more)]) {
    expect(event).toMatchObject({ name: 'order.paid', target: 'acme', orderingKey: 'order-1', traceparent });
  }
  expect(structured({ traceparent: 'nonsense' }).traceparent).toBeUndefined();
});

test('the id comes from source and id together, in any mode', () => {
  const { id } = structured({});
  expect([binary({}).id, structured({ id: 1 }).id, structured({ subject: 'a' }).id]).toEqual([id, id, id]);
  const others = [{ id: '2' }, { source: '/other' }, { source: '/sho', id: 'p1' }, { id: 'x'.repeat(2000) }];
  expect(new Set([id, ...others.map((more) => structured(more).id)]).size).toBe(5);
});

test.each([
  '"data":{"b":12345678901234567890.10,"2":"\\u0000"}',
  '"data":null',
  '"datacontenttype":"text/xml","data":"<a/>"',
  '"data_base64":"AP8="',
  '"subject":"é","time":"2026-01-31T09:00:00.123456789+01:00","count":-7,"urgent":true',
])('%s can be written out as it came', (members) => {
  const json = readJson(`${toJson(REQUIRED).slice(0, -1)},${members}}`);
  const { cloudEvent, payload } = parseCloudEvent(json);
  expect(toJson(originalCloudEvent(cloudEvent!, payload))).toBe(json);
});

test.each<[string | undefined, string | Buffer, string, string]>([
  ['application/json', '{ "n": 1.10 }', '{"n":1.10}', 'json'],
  ['application/vnd.shop+json; charset=latin1', Buffer.from('"é"', 'latin1'), '"é"', 'json'],
  ['application/json', 'unquoted', '"unquoted"', 'json'],
  ['text/plain', '{"a": 1}', '"{\\"a\\": 1}"', 'json'],
  ['application/atom+xml', '<a/>', '"<a/>"', 'json'],
  ['text/plain', Buffer.from([0x61, 0xff]), '"Yf8="', 'base64'],
  ['application/octet-stream', 'abc', '"YWJj"', 'base64'],
])('data of the type %s: %s', (datacontenttype, bytes, payload, data) => {
  const encoded = { datacontenttype, data_base64: Buffer.from(bytes).toString('base64') };
  for (const event of [binary({}, datacontenttype, bytes), structured(encoded)]) {
    expect(event).toMatchObject({ payload, cloudEvent: { data } });
  }
});

test('a body without a type is JSON if it reads as that, and an empty one is no data', () => {
  expect(['[1]', '[1', ''].map((body) => binary({}, undefined, body).payload)).toEqual([
    '[1]',
    '"WzE="',
    '{}',
  ]);
});

test.each([
  ['Euro%20%E2%82%ac', 'Euro €'],
  ['%2541', '%41'],
  ['100% sure', '100% sure'],
  ['"a \\"b\\" %41"', 'a "b" A'],
])('the header value %s is %s', (subject, meant) => {
  expect(binary({ subject }).cloudEvent?.attributes.subject).toBe(meant);
});

test('every fault is named at once', () => {
  const wrong = {
    specversion: '0.3',
    id: null,
    source: '',
    type: 'hooklane.a',
    time: 'noon',
    target: 7,
    tenantId: 'a',
    deep: {},
  };
  expect(Object.keys(faultsOf(() => structured(wrong))!).sort()).toEqual(Object.keys(wrong).sort());
  expect(faultsOf(() => binary({ id: '%C0%A0', subject: 'a%00', 'my-own': 'a', data: 'a' }))).toEqual({
    'ce-id': [expect.stringContaining('percent-encode')],
    'ce-subject': ['cannot contain control characters'],
    'ce-my-own': [expect.stringContaining('lower-case letters and digits')],
    'ce-data': [expect.any(String)],
  });
  expect(
    faultsOf(() => parseCloudEventBatch(toJson([REQUIRED, 1, { ...REQUIRED, type: undefined }]))),
  ).toEqual({
    'events.1': ['must be an object'],
    'events.2.type': ['is missing'],
  });
});

test.each([
  [{ data_base64: 'not base64!' }, 'must be a string in base64'],
  [{ data_base64: 7 }, 'must be a string in base64'],
  [{ data_base64: 'AA==', data: 1 }, 'cannot be given together with data'],
  [{ data_base64: btoa('{"a"'), datacontenttype: 'application/json' }, 'Invalid JSON at line 1'],
])('%j is refused', (more, message) => {
  expect(faultsOf(() => structured(more))).toEqual({ data_base64: [expect.stringContaining(message)] });
});

test('limits hold for what is stored', () => {
  expect(faultsOf(() => binary({}, 'image/png', Buffer.alloc(900_000)))).toMatch(/limit of 1 MiB/);
  expect(faultsOf(() => structured({ note: 'x'.repeat(20_000) }))).toMatch(/attributes .* 16 KiB/);
});

test("Hooklane's own form is never taken for a CloudEvent", () => {
  expect(isCloudEvent(toJson({ name: 'a', payload: REQUIRED }), { declared: true })).toBe(false);
  expect(isCloudEvent(toJson({ ...REQUIRED, name: 'an extension' }), { declared: false })).toBe(true);
});
