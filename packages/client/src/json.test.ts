import fc from 'fast-check';
import { rawJson, readJson, writeJson } from './json.ts';

test('ordinary values read and write as they do with JSON', () => {
  fc.assert(
    fc.property(fc.jsonValue(), (value) => {
      const text = JSON.stringify(value);
      expect(writeJson(value)).toBe(text);
      expect(readJson(text)).toEqual(JSON.parse(text));
    }),
    { seed: 1 },
  );
});

test.each(['9007199254740993', '-12345678901234567890', '0.10000000000000000001', '1e400', '1e-400'])(
  '%s survives being read and written',
  (number) => {
    const text = `{"a":[${number},"${number}\\"${number}"]}`;
    expect(writeJson(readJson(text))).toBe(text);
  },
);

test('a number that loses nothing is a number, however it is spelt', () => {
  expect(readJson('[10.50,1E3,0.0,1000000000000000000000]')).toEqual([10.5, 1000, 0, 1e21]);
});

test('what JSON cannot hold is refused, not sent as null', () => {
  expect(() => writeJson({ total: NaN })).toThrow('"total" is NaN');
  expect(() => rawJson('1},{"a":2')).toThrow(/JSON/);
});
