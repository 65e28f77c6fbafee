import { nextReadSize } from './read-size.ts';

const quick = { tookMs: 10, leftMs: 5000 };

test.each([
  ['grows fourfold for a quick receiver', { found: 4, largestBytes: 100 }, quick, 16],
  ['has an upper bound', { found: 128, largestBytes: 100 }, quick, 128],
  [
    'holds what the rest of the turn can send',
    { found: 16, largestBytes: 100 },
    { tookMs: 1600, leftMs: 800 },
    8,
  ],
  ['holds few large payloads', { found: 16, largestBytes: 16 * 1024 }, quick, 8],
  ['starts again after an empty one', { found: 0, largestBytes: 0 }, quick, 4],
])('a read %s', (_, last, pace, size) => {
  expect(nextReadSize(last, pace)).toBe(size);
});
