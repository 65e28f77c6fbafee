import fc from 'fast-check';
import { awkwardText, build, check, event, faultsOf, webhook } from '../test/fixtures.ts';
import { FORM_TYPE } from './index.ts';

const rendered = (body: unknown, payload: unknown, type?: string) =>
  build(webhook({ request: { body, headers: { 'Content-Type': type } } }), event({ payload })).text;
const value = (expression: string, payload: unknown) =>
  rendered(`=\${event.payload${expression}}`, payload)!.slice(1);

test.each([
  ['.fields["System.State"]', { fields: { 'System.State': 'Done' } }, 'Done'],
  [".fields['a}|b'].c", { fields: { 'a}|b': { c: 1 } } }, '1'],
  ['["@odata.id"][""]', { '@odata.id': { '': 'empty' } }, 'empty'],
  ['[1].a', [{ a: 1 }, { a: 2 }], '2'],
  ['.a.*.b', { a: [{ b: 1 }, {}, { b: 'x' }] }, '[1,"x"]'],
  ['.a[*].b.*.c', { a: [{ b: [{ c: 1 }] }, { b: [{ c: 2 }] }] }, '[1,2]'],
  ['.a.*.b', { a: [] }, '[]'],
  ['.a[1]', { 'a[1]': 'a key', a: [0, 'an item'] }, 'a key'],
  ['.a.*', { a: { '*': 'a key', b: 2 } }, 'a key'],
  ['.a|b', { 'a|b': 'a key' }, 'a key'],
  [".it's", { "it's": 'a key' }, 'a key'],
])('the path %s in %j is %s', (path, payload, expected) => expect(value(path, payload)).toBe(expected));

test('any key can be reached, from an object and from text', () => {
  check(
    fc.property(awkwardText, (key) => {
      const variable = `\${event.payload.a[${JSON.stringify(key)}]}`;
      const payload = { a: { [key]: 'found' } };
      expect(rendered({ v: `=${variable}` }, payload)).toBe('{"v":"=found"}');
      expect(rendered(`v=${variable}`, payload, FORM_TYPE)).toBe('v=found');
    }),
  );
});

test.each(['["a.b"]', '[\\"a.b\\"]', "['a.b']"])('JSON written as text may quote a key as %s', (key) => {
  expect(rendered(`{"v":"=\${event.payload${key}}"}`, { 'a.b': '"' })).toBe('{"v":"=\\""}');
});

test.each([
  ['truncate: 5', 'abcdefghij', 'abcd…'],
  ['truncate: 5', 'abcde', 'abcde'],
  ['truncate: 3', '😀😀😀', '😀😀😀'],
  ['truncate: 3', '😀😀😀😀', '😀😀…'],
  ['truncate: 4', '🇩🇪🇫🇷🇮🇹', '🇩🇪…'],
  ['truncate:1', 12, '…'],
  ['default: "n/a | none"', undefined, 'n/a | none'],
  ['default: not given', '', 'not given'],
  ['default: 1', 0, '0'],
  ["upcase | default: 'none'", null, 'none'],
  ['downcase | base64', 'ZOË', Buffer.from('zoë').toString('base64')],
  ['urlencode', 'a b/c', 'a%20b%2Fc'],
  ['json', 'a"b', '"a\\"b"'],
  ['join: "\\n"', ['a', 1, ['b']], 'a\n1\nb'],
  ['join', ['a', 'b'], 'a, b'],
  ['date: "%a %-d %b %Y, %I:%M %p"', '2026-02-01T01:05:00+02:00', 'Sat 31 Jan 2026, 11:05 PM'],
  ['date: %F %T', 1769850000, '2026-01-31 09:00:00'],
  ['date: iso', 1769850000123, '2026-01-31T09:00:00.123Z'],
  ['date: unix', '2026-01-31 09:00', '1769850000'],
  ['date: %Y', 'build 7', 'build 7'],
])('%s makes of %j %j', (filters, v, expected) => expect(value(`.v | ${filters}`, { v })).toBe(expected));

test('a filtered variable that is a whole JSON string keeps its type, and json is not encoded twice', () => {
  const body = { a: '${event.payload.no | default: 0}', b: '${event.payload.v | json}' };
  expect(rendered(body, { v: [1] })).toBe('{"a":0,"b":"[1]"}');
  expect(rendered('{"a": ${event.payload.v | json}}', { v: 'x' })).toBe('{"a": "x"}');
});

test.each([
  [FORM_TYPE, 'a=1&b=2'],
  ['application/xml', '<a b="c"/>'],
  ['application/json', '{"a": 1}'],
])('raw sends a text payload as it is under %s', (type, text) => {
  expect(rendered('${event.payload | raw}\n', JSON.stringify(text), type)).toBe(text);
});

test.each([
  [{ body: '${event.payload.a | shout}' }, 'request.body', '"shout" is an unknown filter'],
  [{ body: '${event.name|shout}' }, 'request.body', '"shout" is an unknown filter'],
  [{ body: '${event.payload | constructor}' }, 'request.body', 'unknown filter'],
  [{ body: '${event.payload.a|truncate:0}' }, 'request.body', 'needs a whole number'],
  [{ body: '${event.payload | upcase: 1}' }, 'request.body', 'takes no argument'],
  [{ body: '${event.payload | default}' }, 'request.body', 'needs a value'],
  [{ body: '${event.timestamp | date: YYYY}' }, 'request.body', '"%Y-%m-%d %H:%M"'],
  [{ body: '${event.nome | upcase}' }, 'request.body', 'unknown variable'],
  [{ body: 'a=${event.payload | raw}' }, 'request.body', 'the whole body'],
  [{ body: { a: '${event.payload | raw}' } }, 'request.body', 'the whole body'],
  [{ headers: { A: '${event.payload | raw}' } }, 'request.headers.A', 'the whole body'],
])('refuses %j', (request, field, message) => {
  expect(faultsOf(() => webhook({ request }))).toEqual({ [field]: [expect.stringContaining(message)] });
});

test('filters cannot be chained into unbounded work', () => {
  expect(() => value(`.v${' | base64'.repeat(100)} | truncate: 1`, { v: 'abc' })).toThrow(
    'more than the limit',
  );
});
