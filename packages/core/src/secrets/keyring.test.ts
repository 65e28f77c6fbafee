import fc from 'fast-check';
import { awkwardText, check } from '../test/fixtures.ts';
import { createKeyring, UnknownKeyError } from './keyring.ts';

const [OLD, NEW] = [Buffer.alloc(32, 1), Buffer.alloc(32, 2)];

test('another process with the same key opens any text', () => {
  const [here, there] = [createKeyring([OLD]), createKeyring([OLD])];
  check(fc.property(awkwardText, (text) => there.open(here.seal(text)) === text));
});

test('one text never seals the same way twice, in one process or two', () => {
  const keyrings = [createKeyring([OLD]), createKeyring([OLD])];
  const sealed = [...keyrings, ...keyrings].map((keyring) => keyring.seal('the same words'));
  expect(new Set(sealed.map((bytes) => bytes.toString('hex', bytes.length - 30))).size).toBe(4);
  expect(sealed.filter((bytes) => bytes.includes('same'))).toEqual([]);
});

test('the first key seals and all open', () => {
  const both = createKeyring([NEW, OLD]);
  expect(both.open(createKeyring([OLD]).seal('a'))).toBe('a');
  expect(createKeyring([NEW]).open(both.seal('b'))).toBe('b');
  expect(both.ids).toEqual([...createKeyring([NEW]).ids, ...createKeyring([OLD]).ids]);
});

test('names the key that is missing, and the setting', () => {
  const open = () => createKeyring([NEW]).open(createKeyring([OLD]).seal('a'));
  expect(open).toThrow(UnknownKeyError);
  expect(open).toThrow(`(id ${createKeyring([OLD]).ids[0]}) that HOOKLANE_ENCRYPTION_KEY does not hold`);
  expect(() => createKeyring([])).toThrow('HOOKLANE_ENCRYPTION_KEY is required');
});

test('a value with any byte changed, or cut short anywhere, does not open', () => {
  const keyring = createKeyring([OLD]);
  const sealed = keyring.seal('secret');
  for (const [at, byte] of sealed.entries()) {
    expect(() => keyring.open(Buffer.from(sealed).fill(byte ^ 1, at, at + 1))).toThrow();
    expect(() => keyring.open(sealed.subarray(0, at))).toThrow();
  }
});
