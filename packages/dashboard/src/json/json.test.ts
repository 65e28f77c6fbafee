import fc from 'fast-check';
import { indented } from './indent.ts';
import { valueAt, withValue } from './text.ts';

const AWKWARD = '{"b":12345678901234567890123,"10":1.10,"2":"\\u00e9 , {\\"","b":[1E+400,{},[]]}';

test('indenting lays JSON out as JSON.stringify does', () => {
  fc.assert(
    fc.property(fc.jsonValue({ stringUnit: 'binary' }), (value) => {
      expect(indented(JSON.stringify(value))).toBe(JSON.stringify(value, null, 2));
    }),
    { seed: 1 },
  );
});

test('indenting keeps key order, repeated keys, digits and escapes', () => {
  expect(indented(AWKWARD).replace(/\n */g, '').replaceAll('": ', '":')).toBe(AWKWARD);
});

test('changing one member leaves the text of the others alone', () => {
  const changed = withValue(`{"request":{"url":"a","body":${AWKWARD}},"7":0.10}`, 'request.url', '"b"');
  expect(changed).toBe(`{"request":{"url":"b","body":${AWKWARD}},"7":0.10}`);
  expect(valueAt(changed, 'request.body')).toBe(AWKWARD);
});

test('removing the last member of an object removes the object', () => {
  expect(withValue('{"a":{"b":{"c":1}},"d":{}}', 'a.b.c', undefined)).toBe('{"d":{}}');
});
