import { LIMITS } from '../limits.ts';
import { faultsOf, json } from '../test/fixtures.ts';
import { parseBatch, parseEvent, sameContent, withIdempotencyKey } from './index.ts';

const read = (given: unknown) => parseEvent(json(given));

test('needs only a name, and the payload is then an empty object', () => {
  expect(read({ name: 'a' })).toEqual({ name: 'a', payload: '{}' });
});

test('reads every member', () => {
  const given = {
    id: 'order-42',
    name: 'merge-proposal:0.1::create',
    target: '~team/app',
    consumer: { name: 'Foo', version: '2', branch: 'main', tags: ['dev'], labels: [] },
    provider: { name: 'Bar' },
    variables: { pactUrl: 'https://broker.example/p', consumerVersionTags: ['a', 'b'] },
    silent: true,
    secure: false,
  };
  expect(read({ ...given, payload: [1] })).toEqual({ ...given, payload: '[1]' });
});

test.each(['{"2":1,"1":12345678901234567890.10}', 'null', '"\\u0000"', '0'])(
  'keeps the payload %s',
  (payload) => {
    expect(read(`{"payload": ${payload}, "name": "a"}`).payload).toBe(payload);
  },
);

test('takes a null for an unset member, and a numeric id for its digits', () => {
  expect(
    read('{"id":9007199254740993,"name":"a","target":null,"consumer":{"name":"Foo","tags":null}}'),
  ).toEqual({
    id: '9007199254740993',
    name: 'a',
    consumer: { name: 'Foo' },
    payload: '{}',
  });
});

test.each([
  [[], 'body', 'must be an object'],
  [{}, 'name', 'is missing'],
  [{ name: 1 }, 'name', 'must be a string'],
  [{ name: '' }, 'name', 'cannot be blank'],
  [{ name: 'a'.repeat(201) }, 'name', 'cannot be longer than 200 characters'],
  [{ name: 'a.*' }, 'name', 'cannot contain *, control characters, or spaces at either end'],
  [{ name: 'a\r\nb' }, 'name', 'cannot contain *, control characters, or spaces at either end'],
  [{ name: 'hooklane.x' }, 'name', `cannot start with "hooklane.", which is kept for Hooklane's own events`],
  [{ name: 'a', data: {} }, 'data', 'is not a known member'],
  ['{"name":"a","__proto__":{}}', '__proto__', 'is not a known member'],
  [{ name: 'a', id: '' }, 'id', 'cannot be blank'],
  [{ name: 'a', target: 'a\0' }, 'target', 'cannot contain control characters'],
  [{ name: 'a', silent: 'yes' }, 'silent', 'must be boolean'],
  [{ name: 'a', consumer: 'Foo' }, 'consumer', 'must be an object'],
  [{ name: 'a', consumer: {} }, 'consumer.name', 'is missing'],
  [{ name: 'a', provider: { name: 'Bar', tags: [1] } }, 'provider.tags.0', 'must be a string'],
  [{ name: 'a', variables: { pactURL: 'x' } }, 'variables.pactURL', 'is not a known member'],
])('refuses %j', (given, field, message) => {
  expect(Object.entries(faultsOf(() => read(given)))).toEqual([[field, [message]]]);
});

test('reports every fault at once', () => {
  expect(Object.keys(faultsOf(() => read({ id: [], extra: 1, secure: 0 }))).sort()).toEqual([
    'extra',
    'id',
    'name',
    'secure',
  ]);
});

test('counts the size limit in bytes', () => {
  const sized = (char: string, count: number) => ({ name: 'a', payload: char.repeat(count) });
  expect(read(sized('a', LIMITS.eventBytes - 25)).name).toBe('a');
  expect(() => read(sized('a', LIMITS.eventBytes - 24))).toThrow(
    'The event is larger than the limit of 1 MiB',
  );
  expect(() => read(sized('é', LIMITS.eventBytes / 2))).toThrow('1 MiB');
});

describe('a batch', () => {
  const batch = (given: unknown) => parseBatch(json(given));

  test('holds up to 1,000 events', () => {
    expect(batch({ events: Array(1000).fill({ name: 'a' }) })).toHaveLength(1000);
    expect(() => batch({ events: Array(1001).fill({ name: 'a' }) })).toThrow('at most 1,000 events');
  });

  test('files each fault under its event', () => {
    expect(
      faultsOf(() => batch({ events: [{ name: 'a' }, {}, 3, { name: 'a', body: 1 }], more: 1 })),
    ).toEqual({
      more: ['is not a known member'],
      'events.1.name': ['is missing'],
      'events.2': ['must be an object'],
      'events.3.body': ['is not a known member'],
    });
  });

  test('needs a list of events', () => {
    expect(faultsOf(() => batch([{ name: 'a' }]))).toEqual({ events: ['is missing'] });
    expect(faultsOf(() => batch({ events: {} }))).toEqual({ events: ['must be an array'] });
  });

  test('names the event that is too large', () => {
    const events = [{ name: 'a' }, { name: 'a', payload: 'a'.repeat(LIMITS.eventBytes) }];
    expect(() => batch({ events })).toThrow('events.1 is larger than the limit of 1 MiB');
  });
});

test('an Idempotency-Key becomes the id, unless it is unusable or contradicts one', () => {
  expect(withIdempotencyKey(read({ name: 'a' }), 'k').id).toBe('k');
  expect(withIdempotencyKey(read({ name: 'a', id: 'k' }), 'k').id).toBe('k');
  expect(() => withIdempotencyKey(read({ name: 'a', id: 'j' }), 'k')).toThrow(
    'id differs from the Idempotency-Key',
  );
  expect(() => withIdempotencyKey(read({ name: 'a' }), '')).toThrow('Idempotency-Key cannot be blank');
});

test.each([
  [{ payload: { b: 2, a: 1 }, silent: false }, true],
  [{ payload: { a: 1, b: 3 } }, false],
  [{ name: 'b' }, false],
  [{ silent: true }, false],
  [{ consumer: { name: 'Foo' } }, false],
])('an event changed by %j repeats the first: %s', (change, expected) => {
  const first = { name: 'a', payload: { a: 1, b: 2 } };
  expect(sameContent(read(first), read({ ...first, ...change }))).toBe(expected);
});
