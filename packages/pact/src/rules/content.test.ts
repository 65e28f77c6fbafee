import fc from 'fast-check';
import { jsonEquals, readJson, toJson } from '@hooklane/core';
import { contentOf } from './content.ts';
import { fingerprint } from './fingerprint.ts';
import { mergePacts } from './merge.ts';
import { PLACEHOLDER_PACT } from './placeholder.ts';
import { pactUrl, versionInMetadata } from './urls.ts';

const shaOf = (text: string, semantic = true) => contentOf(readJson(text), text, semantic).sha;

describe("a pact's sha", () => {
  const pact = '{"interactions":[{"a":1,"b":[1,2]},{"c":"é"}],"messages":[1,2]}';

  test.each([
    ['whitespace', ` ${pact.replaceAll(',', ',\r\n')}`],
    ['key order', '{"messages":[1,2],"interactions":[{"b":[1,2],"a":1},{"c":"é"}]}'],
    [
      'the order of interactions and messages',
      '{"interactions":[{"c":"é"},{"a":1,"b":[1,2]}],"messages":[2,1]}',
    ],
    ['the spelling of a value', pact.replace('é', '\\u00e9').replace('"a":1', '"a":1.0')],
    ["a library's version", pact.replace('{', '{"metadata":{"pact-js":{"version":"9"}},')],
  ])('ignores %s, unless every character is to count', (_, other) => {
    expect(shaOf(other)).toBe(shaOf(pact));
    expect(shaOf(other, false)).not.toBe(shaOf(pact, false));
  });

  test.each([
    ['the order within a body', pact.replace('[1,2]', '[2,1]')],
    ['a far digit', pact.replace('"a":1', '"a":1.00000000000000000001')],
    ['a repeated interaction', pact.replace('{"c":"é"}', '{"c":"é"},{"c":"é"}')],
    ['the specification', pact.replace('{', '{"metadata":{"pactSpecification":{"version":"3.0.0"}},')],
  ])('changes with %s', (_, other) => expect(shaOf(other)).not.toBe(shaOf(pact)));

  test('covers the whole of a document that has no interactions', () => {
    expect(shaOf('{"a":1}')).not.toBe(shaOf('{"a":2}'));
  });

  test('behaves the same for thousands of interactions', () => {
    const interactions = Array.from({ length: 3000 }, (_, index) => ({ index }));
    const sha = (list: object[]) => shaOf(JSON.stringify({ interactions: list }));
    expect(sha(interactions.toReversed())).toBe(sha(interactions));
    for (const at of [0, 2999]) expect(sha(interactions.with(at, {} as any))).not.toBe(sha(interactions));
  });
});

test('two values share a fingerprint exactly if they are equal', () => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom(1, '1', ',', null),
      fc.array(tie('value'), { maxLength: 2 }),
      fc.dictionary(fc.constantFrom('a', '}'), tie('value')),
    ),
  }));
  const agrees = (a: unknown, b: unknown) =>
    (fingerprint(toJson(a)) === fingerprint(toJson(b))) === jsonEquals(toJson(a), toJson(b));
  fc.assert(fc.property(value, value, agrees), { seed: 1, numRuns: 3000 });
});

test('merging replaces an interaction with the same description and state, and keeps all others', () => {
  const one = (providerState: string, response: number) => ({ description: 'd', providerState, response });
  const stored = toJson({ interactions: [one('s', 1), one('t', 2), one('t', 3)], messages: [1] });
  expect(JSON.parse(mergePacts(stored, toJson({ interactions: [one('u', 4), one('s', 5)] })))).toEqual({
    interactions: [one('s', 5), one('t', 2), one('t', 3), one('u', 4)],
    messages: [1],
  });
});

test("a pact's URL names its version, and stays short however many tags that has", () => {
  const consumer = { name: 'Foo', version: '1 &+é', tags: Array(100).fill('t'.repeat(255)) };
  const url = pactUrl('http://hooklane', { ...PLACEHOLDER_PACT, consumer });
  expect(url.length).toBeLessThan(200);
  expect(versionInMetadata(url.split('/').at(-1))).toBe('1 &+é');
  expect(versionInMetadata(btoa('cvn=%00'))).toBeUndefined();
});
