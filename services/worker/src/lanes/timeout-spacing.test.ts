import { createTimeoutSpacing } from './timeout-spacing.ts';

test('timeouts that come together go on one by one, and a lone one at once', () => {
  const spacing = createTimeoutSpacing();
  expect([0, 0, 0, 5, 1000].map((now) => spacing(now, 10_000))).toEqual([0, 10, 20, 25, 0]);
});

test('however many come, none waits for more than half of its timeout', () => {
  const spacing = createTimeoutSpacing();
  const waits = Array.from({ length: 1000 }, () => spacing(0, 1000));
  expect(Math.max(...waits)).toBe(500);
  expect(spacing(510, 1000)).toBe(0);
});
