import { event, faultsOf, parse, URL_TEXT } from '../test/fixtures.ts';
import { matchEvent, OPERATOR_NAMES } from './index.ts';

/** `value` and `actual` are JSON texts, and undefined if absent. */
const ruled = (operator: string, value?: string, field = 'payload.v') =>
  parse(
    `{"request":{"url":"${URL_TEXT}"},"rules":[{"conditions":[{"field":"${field}","operator":"${operator}"${value ? `,"value":${value}` : ''}}]}]}`,
  );

const holds = (actual: string | undefined, operator: string, value?: string) =>
  matchEvent(ruled(operator, value).subscription, event({ payload: actual ? `{"v":${actual}}` : '{}' }))
    .fires;

const CASES: [string | undefined, string, string | undefined, boolean][] = [
  ['1.0', 'is', '1', true],
  ['"1"', 'is', '1', false],
  ['"A"', 'is', '"a"', false],
  ['9007199254740993', 'is', '9007199254740992', false],
  ['{"b":2,"a":null}', 'is', '{"a":null,"b":2}', true],
  ['null', 'is', 'null', true],
  [undefined, 'is', 'null', false],
  ['"b"', 'isany', '["a","b"]', true],
  ['2', 'isany', '["2"]', false],
  [undefined, 'isany', '[null]', false],
  ['"Very URGENT"', 'contains', '"urgent"', true],
  ['["a",1,"Zoë"]', 'contains', '"OË"', true],
  ['123', 'contains', '"2"', false],
  [undefined, 'contains', '""', false],
  ['"fix: typo"', 'regexp', '"^fix\\\\b"', true],
  ['"FIX"', 'regexp', '"^fix"', false],
  ['"FIX"', 'regexp', '"/^fix/i"', true],
  ['"É"', 'regexp', '"/^é$/iu"', true],
  ['["a","b1"]', 'regexp', '"\\\\d"', true],
  [undefined, 'regexp', '".*"', false],
  ['0', 'exists', undefined, true],
  ['null', 'exists', undefined, false],
  [undefined, 'exists', undefined, false],
  ['[1,2,3]', 'all', '[3,1.0]', true],
  ['[1,2]', 'all', '[1,3]', false],
  ['[1]', 'all', '[]', true],
  ['[1,2]', 'any', '[3,2]', true],
  ['"a"', 'any', '["a"]', true],
  ['[1]', 'any', '[]', false],
  ['[1,2]', 'none', '[3]', true],
  ['[1,2]', 'none', '[2]', false],
  [undefined, 'none', '[2]', true],
  ['9007199254740993', 'gt', '9007199254740992', true],
  ['100', 'gt', '1e2', false],
  ['"200"', 'gt', '100', false],
  ['100', 'gte', '1e2', true],
  ['99', 'gte', '100', false],
  ['"2026-01-31"', 'lt', '"2026-02-01"', true],
  ['1', 'lt', '1', false],
  ['null', 'lt', '1', false],
  ['-1', 'lte', '-1', true],
  ['0', 'lte', '-1', false],
  [undefined, 'lte', '1', false],
];

test.each(CASES)('%s %s %s is %s, and its negation the opposite', (actual, operator, value, expected) => {
  expect(holds(actual, operator, value)).toBe(expected);
  for (const negated of OPERATOR_NAMES.filter((name) => name === `!${operator}`)) {
    expect(holds(actual, negated, value)).toBe(!expected);
  }
});

test.each([
  ['name', 'is', '"invoice.paid"'],
  ['target', 'is', '"acme"'],
  ['consumer.branch', 'is', '"main"'],
  ['consumer.tags', 'any', '["dev"]'],
  ['provider.name', '!exists', undefined],
  ['payload.lines.1.sku', 'is', '"b"'],
  ['payload', 'exists', undefined],
])('reads the field %s', (field, operator, value) => {
  const sent = event({
    target: 'acme',
    consumer: { name: 'Foo', branch: 'main', tags: ['dev'] },
    payload: { lines: [{ sku: 'a' }, { sku: 'b' }] },
  });
  expect(matchEvent(ruled(operator, value, field).subscription, sent).fires).toBe(true);
});

test.each([
  ['is', undefined, 'is missing'],
  ['isany', '"a"', 'must be an array'],
  ['none', '1', 'must be an array'],
  ['contains', '1', 'must be a string'],
  ['gt', 'true', 'must be a number or a string'],
  ['exists', 'false', 'use the operator !exists'],
  ['regexp', '"("', 'is not a usable pattern'],
  ['!regexp', '"(a)\\\\1"', 'is not a usable pattern'],
  ['regexp', '"(?=a)"', 'is not a usable pattern'],
  ['regexp', `"${'a{1000}'.repeat(6)}"`, 'it repeats too much'],
])('refuses %s %s on save', (operator, value, message) => {
  expect(faultsOf(() => ruled(operator, value))).toEqual({
    'rules.0.conditions.0.value': [expect.stringContaining(message)],
  });
});

// A backtracking engine would need longer than the age of the universe for these.
test.each(['^(a+)+$', '^(a|aa)*$', '(.*a){20}$'])(
  'finishes the pattern %s on a text that nearly fits',
  (pattern) => {
    expect(holds(`"${'a'.repeat(20_000)}!"`, 'regexp', JSON.stringify(pattern))).toBe(false);
  },
);

test('compares two long lists without trying every pair', () => {
  const range = (from: number, length: number) =>
    JSON.stringify(Array.from({ length }, (_, at) => from + at));
  expect(holds(range(0, 50_000), 'none', range(50_000, 20_000))).toBe(true);
});
