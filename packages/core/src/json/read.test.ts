import fc from 'fast-check';
import { anyJson, check } from '../test/fixtures.ts';
import { readJson, tokens } from './index.ts';

const nested = (levels: number) => '['.repeat(levels) + ']'.repeat(levels);
const PADDING = ' '.repeat(3 * 1024 * 1024);

test('keeps key order, repeated keys, every digit and every escape', () => {
  expect(readJson('{ "b": 1.10, "2": 12345678901234567890123,\r\n\t"b": "a \\u00E9\\/ \\u0000" }')).toBe(
    '{"b":1.10,"2":12345678901234567890123,"b":"a \\u00E9\\/ \\u0000"}',
  );
});

test('drops the whitespace between tokens and nothing else', () => {
  check(
    fc.property(anyJson, fc.constantFrom(' ', '\r\n', '\t '), (text, gap) => {
      expect(readJson(gap + [...tokens(text)].join(gap) + gap)).toBe(text);
    }),
  );
});

test('reads a document of many thousand lines whole', () => {
  const numbers = Array.from({ length: 10_000 }, (_, index) => index);
  expect(readJson(JSON.stringify(numbers, null, 2))).toBe(JSON.stringify(numbers));
});

test('ignores a byte-order mark', () => {
  expect(readJson('\uFEFF{"a": 1}')).toBe('{"a":1}');
});

test('escapes half a surrogate pair, which UTF-8 could not carry', () => {
  expect(readJson('["\ud83d", "😀"]')).toBe('["\\ud83d","😀"]');
});

describe.each([
  ['a small', ''],
  ['a large', PADDING],
])('in %s text', (_, padding) => {
  test.each([
    ['{"a": 1,\n}', 'line 2, column 1: expected a key in double quotes (is there a trailing comma?)'],
    ['{\r\n  "a": 1\r\n  "b": 2}', 'line 3, column 3: expected a comma'],
    ["{'a': 1}", 'line 1, column 2: unexpected characters (keys and text need double quotes)'],
    ['{"a" 1}', 'line 1, column 6: expected a colon'],
    ['[1,]', 'line 1, column 4: expected a value'],
    ['[1 2]', 'line 1, column 4: expected a comma'],
    ['[01]', 'line 1, column 3: expected a comma'],
    ['[1.]', 'line 1, column 2: a malformed number'],
    ['[NaN]', 'line 1, column 2: JSON has no NaN or Infinity'],
    ['[-Infinity]', 'line 1, column 2: JSON has no NaN or Infinity'],
    ['[True]', 'line 1, column 2: an unknown word'],
    ['{“a”: 1}', 'line 1, column 2: typographic quotes'],
    ['```json\n{}\n```', 'line 1, column 1: a Markdown code fence'],
    ['# note\n{}', 'line 1, column 1: comments are not allowed'],
    ['{} {}', 'line 1, column 4: more text after the end of the value'],
    ['// note\n{}', 'line 1, column 1: comments are not allowed'],
    ['["C:\\data"]', 'line 1, column 2: an unknown escape'],
    ['["\\u12"]', 'line 1, column 2: a malformed \\u escape'],
    ['["a\tb"]', 'line 1, column 2: a control character inside a string'],
    ['["a\nb"]', 'line 1, column 2: a string is not closed on its line'],
    ['[\u00a01]', 'line 1, column 2: a no-break space'],
    ['[\f1]', 'line 1, column 2: unexpected characters'],
    ['{"a": [1', 'expected a closing ]'],
    ['', 'expected a value'],
  ])('names the place and cause of the fault in %j', (source, message) => {
    expect(() => readJson(source + padding)).toThrow(message);
  });

  test('takes 100 levels and refuses 101', () => {
    expect(readJson(nested(100) + padding)).toBe(nested(100));
    expect(() => readJson(nested(101) + padding)).toThrow('nested deeper than the limit of 100 levels');
  });
});

test('does not count brackets inside a string as levels', () => {
  expect(readJson(`"${nested(500)}"`)).toHaveLength(1002);
});

test('refuses a million open brackets without overflowing the stack', () => {
  expect(() => readJson('['.repeat(1_000_000))).toThrow('100 levels');
});
