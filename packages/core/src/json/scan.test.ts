import fc from 'fast-check';
import { payloadAt } from '../events/payload.ts';
import { anyJson, check, event, json } from '../test/fixtures.ts';
import {
  compareNumbers,
  elements,
  indentedTokens,
  jsonEquals,
  members,
  RawJson,
  textOf,
  toJson,
  valueAt,
} from './index.ts';

const DOCUMENT = '{"a":[{"b":9007199254740993},"x,]"],"q\\"":"\\\\","e":{},"r":1,"r":2}';

describe.each([
  ['valueAt', (path: string[]) => valueAt(json(DOCUMENT), path)],
  ['payloadAt', payloadAt.bind(undefined, event({ payload: DOCUMENT }))],
])('%s', (_, at) => {
  test.each([
    [[], DOCUMENT],
    [['a', '0', 'b'], '9007199254740993'],
    [['a', '1'], '"x,]"'],
    [['q"'], '"\\\\"'],
    [['e'], '{}'],
    [['r'], '2'],
  ])('finds %j as it was written', (path, expected) => expect(at(path)).toBe(expected));

  test.each(['a.2', 'a.01', 'a.-1', 'a.length', 'a.1.0', 'e.x.y', 'constructor', '__proto__'])(
    'finds nothing at %s',
    (path) => expect(at(path.split('.'))).toBeUndefined(),
  );
});

test('members and elements take any value apart as JSON.parse does', () => {
  const rebuild = (text): unknown => {
    if (text[0] === '[') return Array.from(elements(text), rebuild);
    if (text[0] !== '{') return JSON.parse(text);
    return Object.fromEntries(Array.from(members(text), ([key, value]) => [key, rebuild(value)]));
  };
  check(fc.property(anyJson, (text) => JSON.stringify(rebuild(text)) === JSON.stringify(JSON.parse(text))));
});

test('a value as text is the characters of a string, nothing for null, and otherwise its JSON', () => {
  expect(['"a\\n"', 'null', '1.50', '[1]'].map((text) => textOf(json(text)))).toEqual([
    'a\n',
    '',
    '1.50',
    '[1]',
  ]);
});

test('toJson copies raw text, writes dates and leaves out what is undefined', () => {
  expect(toJson({ raw: [new RawJson(json('1.0'))], at: new Date(0), absent: undefined, none: null })).toBe(
    '{"raw":[1.0],"at":"1970-01-01T00:00:00.000Z","none":null}',
  );
});

test('indents as JSON.stringify does', () => {
  check(
    fc.property(fc.jsonValue(), (value) => {
      expect([...indentedTokens(json(JSON.stringify(value)))].join('')).toBe(JSON.stringify(value, null, 2));
    }),
  );
});

test.each([
  ['{"a":1,"b":[2]}', '{"b":[2.0],"a":1e0}', true],
  ['"é/"', '"\\u00e9\\/"', true],
  ['0', '-0.0', true],
  ['{"a":1,"a":2}', '{"a":2}', true],
  ['9007199254740993', '9007199254740992', false],
  ['1', '"1"', false],
  ['10', '1', false],
  ['true', 'false', false],
  ['null', 'false', false],
  ['[1,2]', '[2,1]', false],
  ['["a,b"]', '["a","b"]', false],
  ['{"a":null}', '{}', false],
])('%s equals %s: %s', (a, b, expected) => expect(jsonEquals(json(a), json(b))).toBe(expected));

test('orders numbers exactly, however many digits they have', () => {
  check(
    fc.property(fc.bigInt(), fc.bigInt({ min: -2n, max: 2n }), (a, step) => {
      expect(compareNumbers(json(`${a + step}`), json(`${a}`)) + 0).toBe(Math.sign(Number(step)));
    }),
  );
  expect(compareNumbers(json('1e400'), json('2e400'))).toBe(-1);
  expect(compareNumbers(json('1e-400'), json('0'))).toBe(1);
});
