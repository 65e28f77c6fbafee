import { nextPageSize } from './page-size.ts';

const page = (length, payloadBytes = 100) => Array(length).fill({ payloadBytes });

test.each([
  ['grows fourfold for a fast receiver', page(4), 4, 900, 16],
  ['stops growing at 64', page(64), 64, 900, 64],
  ['holds what fits in the rest of the turn', page(16), 640, 200, 5],
  ['holds 128 KiB of payloads', page(16, 16_384), 16, 900, 8],
  ['holds one when the time is up', page(4), 4, -5, 1],
  ['holds one of any size', page(4, 1_000_000), 4, 900, 1],
])('the next page %s', (_, last, tookMs, leftMs, size) => {
  expect(nextPageSize(last, { tookMs, leftMs })).toBe(size);
});
