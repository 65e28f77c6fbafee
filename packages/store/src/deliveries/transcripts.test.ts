import { randomBytes } from 'node:crypto';
import zlib from 'node:zlib';
import { createKeyring } from '@hooklane/core';
import fc from 'fast-check';
import { createCodec } from '../deflate.ts';
import { openRecord, sealTranscript, transcriptOf } from './transcripts.ts';

const keyring = createKeyring([Buffer.alloc(32)]);
const text = fc.string({ unit: 'grapheme', maxLength: 300, size: 'max' });

test('a transcript opens as it was, whatever its body makes of its payloads', () => {
  const use = fc.constantFrom<(payload: string) => string>(
    (p) => p,
    (p) => p.toUpperCase(),
    () => '',
    (p) => p + p,
  );
  const history = fc.array(fc.tuple(text, text, use), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(history, fc.nat(3000), (parts, cut) => {
      const events = parts.map(([payload], index) => ({
        uuid: `${index}`,
        payload: JSON.stringify(payload) as any,
      }));
      const whole = parts.map(([, own, made], index) => own + made(events[index]!.payload)).join();
      const transcript = {
        request: { method: 'POST', url: 'u', headers: {}, body: whole.slice(0, cut).toWellFormed() },
      };

      const { record, part } = sealTranscript(keyring, transcript, events);
      const payloads = events.map(({ payload }) => payload);
      expect(
        transcriptOf(keyring, openRecord(keyring, record ?? part!.sealed), part?.sealed, payloads),
      ).toEqual(transcript);
    }),
    { seed: 14, numRuns: 200 },
  );
});

test('a record from before compression still opens', () => {
  const transcript = { request: { method: 'POST', url: 'u', headers: {}, body: 'old' } };
  const record = openRecord(keyring, keyring.seal(JSON.stringify(transcript)));
  expect(transcriptOf(keyring, record, undefined, [])).toEqual(transcript);
});

test("a reused stream reads and writes what Node's public functions do, at every size and after damage", () => {
  const dictionary = Buffer.from('{"common":"text"}');
  const codec = createCodec(dictionary);
  for (const damaged of [false, true]) {
    if (damaged) expect(() => codec.inflate(Buffer.from([255, 255, 255]))).toThrow();
    for (const size of [0, 1, 1000, 16_384, 16_385, 65_536, 200_000]) {
      for (const bytes of [randomBytes(size), Buffer.alloc(size, dictionary)]) {
        expect(zlib.inflateRawSync(codec.deflate(bytes), { dictionary }).equals(bytes)).toBe(true);
        expect(codec.inflate(zlib.deflateRawSync(bytes, { dictionary })).equals(bytes)).toBe(true);
      }
    }
  }
});
