import fc from 'fast-check';
import { check } from '../test/fixtures.ts';
import { type CallLog, logCall, throttledUntil } from './rate-limit.ts';

/** Makes a call after each gap, as soon as the limit allows. */
function run(limit, gaps: number[]) {
  let log: CallLog = [];
  let now = 0;
  const times = gaps.map((gap) => {
    now = throttledUntil(log, limit, now + gap) ?? now + gap;
    log = logCall(log, limit, now);
    return now;
  });
  return { times, log };
}

test('lets a burst through, and the next when the window has passed', () => {
  expect(run({ max: 2, perSeconds: 1 }, [0, 0, 0, 0, 0]).times).toEqual([0, 0, 1000, 1000, 2000]);
});

test('no window ever holds more calls than the limit', () => {
  check(
    fc.property(
      fc.integer({ min: 1, max: 8 }),
      fc.array(fc.nat(400), { minLength: 30, maxLength: 60 }),
      (max, gaps) => {
        const { times } = run({ max, perSeconds: 1 }, gaps);
        return times.slice(max).every((time, index) => time - times[index]! >= 1000);
      },
    ),
  );
});

test('a high limit is nearly reached, with a log that stays short', () => {
  const { times, log } = run({ max: 500, perSeconds: 1 }, Array(5000).fill(1));
  expect(times.at(-1)).toBeLessThan(10_500);
  expect(log.length).toBeLessThanOrEqual(41);
});

test('a call that is logged with a time which is ahead does not free the calls before it', () => {
  const limit = { max: 2, perSeconds: 1 };
  expect(throttledUntil(logCall([[0, 1]], limit, 1020), limit, 990)).toBe(1000);
});

test('a webhook with no limit never waits', () => {
  expect(throttledUntil([[0, 1000]], undefined, 0)).toBeUndefined();
});
