import { Readable } from 'node:stream';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { readLines } from './read-lines.ts';

async function linesOf(bytes: Buffer, size = 65_536) {
  const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, n) =>
    bytes.subarray(n * size, (n + 1) * size),
  );
  const all = [];
  for await (const { lines } of readLines(Readable.from(chunks))) all.push(...lines);
  return all;
}

test('the lines are the same in any encoding, with any line end, however the bytes are cut', async () => {
  // In UTF-16, the last two characters hold the bytes of a line feed and of a carriage return.
  const texts = ['{"a":"é🎉"}', '', '{"b":"\u010a\u0d0a"}'];
  const encodings = fc.constantFrom('utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be');
  const property = fc.asyncProperty(
    ...([
      encodings,
      fc.constantFrom('\n', '\r\n', '\r'),
      fc.boolean(),
      fc.integer({ min: 1, max: 9 }),
    ] as const),
    async (encoding, end, plain, size) => {
      const text = texts.join(end) + (plain ? '' : end);
      const bytes = iconv.encode(text, encoding, { addBOM: !plain || encoding.includes('32') });
      expect(await linesOf(bytes, size)).toEqual(texts.map((line, at) => ({ number: at + 1, text: line })));
    },
  );
  await fc.assert(property, { seed: 1 });
});

test('a line that is not text, or has no end in sight, costs only itself', async () => {
  expect(await linesOf(Buffer.from(`"é"\n${'x'.repeat(3_000_000)}\n{}`, 'latin1'))).toEqual([
    { number: 1, fault: expect.stringContaining('not valid UTF-8') },
    { number: 2, fault: expect.stringContaining('1 MiB') },
    { number: 3, text: '{}' },
  ]);
});

test('a text shorter than a byte-order mark is read too', async () => {
  expect(await linesOf(Buffer.from('{}'))).toEqual([{ number: 1, text: '{}' }]);
  expect(await linesOf(Buffer.alloc(0))).toEqual([]);
});
