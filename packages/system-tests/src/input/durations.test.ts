// FUZZ_RUNS and FUZZ_SEED make a longer or another run.
import { loadSettings } from '@hooklane/runtime';
import fc from 'fast-check';

const { FUZZ_RUNS = '300', FUZZ_SEED = '1' } = process.env;
const options = { numRuns: Number(FUZZ_RUNS), seed: Number(FUZZ_SEED) };
const read = (text: string) =>
  loadSettings({ HOOKLANE_REQUEST_TIMEOUT: text }, { profile: 'dev' }).requestTimeoutMs;

test('a number with a unit is that many milliseconds', () => {
  const unit = fc.constantFrom(['ms', 1], ['s', 1000], ['', 1000], ['m', 60_000]);
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 60 }),
      unit,
      (count, [name, ms]) => read(`${count}${name}`) === count * Number(ms),
    ),
    options,
  );
});

test('any other text is a duration within its range, or is refused by name', () => {
  const text = fc.string({
    unit: fc.constantFrom(...'0159.,-+e smhdx∞٣', 'ms', 'Infinity', 'constructor'),
    maxLength: 6,
  });
  fc.assert(
    fc.property(text, (given) => {
      try {
        return Number.isInteger(read(given)) && read(given) >= 1 && read(given) <= 3_600_000;
      } catch (error) {
        return /HOOKLANE_REQUEST_TIMEOUT.*a duration from/s.test(String(error));
      }
    }),
    options,
  );
});
