import fc from 'fast-check';
import { readRules, writeRules } from './rules.ts';

const rulesWith = (operator: string, value: string) =>
  `[{"id":"r","match":"any","conditions":[{"field":"payload.a","operator":"${operator}","value":${value}}]}]`;

const typed = (operator: string, value: string) =>
  writeRules([{ id: 'r', match: 'any', conditions: [{ field: 'payload.a', operator, value }] }]);

test('a rule that is read into the form and written back is the same text', () => {
  const awkward = fc.constantFrom(
    '12345678901234567890.10',
    '"120"',
    '"true"',
    '" a"',
    '""',
    '{"2":1,"1":2}',
  );
  const value = fc.oneof(awkward, fc.json({ stringUnit: 'binary' }));
  const text = fc.oneof(fc.string(), fc.json()).map((string) => JSON.stringify(string));
  const condition = fc.oneof(
    value.map((json) => rulesWith('is', json)),
    value.map((json) => rulesWith('isany', `[${json}]`)),
    text.map((json) => rulesWith('contains', json)),
  );
  fc.assert(
    fc.property(condition, (rules) => expect(writeRules(readRules(rules))).toBe(rules)),
    { seed: 1, numRuns: 500 },
  );
});

test('members of a rule or a condition that the form does not know are kept', () => {
  const rules =
    '[{"match":"all","conditions":[{"field":"name","operator":"exists","note":1.10}],"weight":{}}]';
  expect(writeRules(readRules(rules))).toBe(rules);
});

test.each([
  ['is', 'paid', '"paid"'],
  ['is', '9007199254740993', '9007199254740993'],
  ['contains', '42', '"42"'],
  ['regexp', '[0]', '"[0]"'],
  ['isany', 'DE, FR, 7', '["DE","FR",7]'],
  ['isany', '"a,b", "c"', '["a,b", "c"]'],
])('%s %s is written as %s', (operator, value, json) => {
  expect(typed(operator, value)).toBe(rulesWith(operator, json));
});
