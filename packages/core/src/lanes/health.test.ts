import { afterFailure, afterSuccess, type Health } from './health.ts';

const MINUTE = 60_000;
const isPaused = ({ pausedUntil = 0 }: Health, now: number) => pausedUntil > now;
const policy = { pauseAfter: 3, pauseForMs: 3 * MINUTE };
const healthy: Health = { failedAt: [], probing: false };
const failing = (times: number[], from = healthy) =>
  times.reduce((health, time) => afterFailure(health, policy, time), from);

test('enough failures in a row pause a lane for the set time', () => {
  expect(isPaused(failing([1, 2]), 2)).toBe(false);
  expect([3, 3 * MINUTE + 2, 3 * MINUTE + 3].map((now) => isPaused(failing([1, 2, 3]), now))).toEqual([
    true,
    true,
    false,
  ]);
});

test('failures more than five minutes old do not count', () => {
  expect(isPaused(failing([0, MINUTE, 5 * MINUTE]), 5 * MINUTE)).toBe(false);
});

test('a success starts the count again', () => {
  expect(isPaused(failing([4, 5], afterSuccess(failing([1, 2]), 3)), 5)).toBe(false);
  expect(afterSuccess(healthy, 1)).toBe(healthy);
});

test('after a pause one failure pauses again, until there has been a success', () => {
  const [paused, later] = [failing([1, 2, 3]), 10 * MINUTE];
  expect(isPaused(failing([later], paused), later)).toBe(true);
  expect(isPaused(failing([later], afterSuccess(paused, later)), later)).toBe(false);
});

test('a success during a pause ends it', () => {
  expect(isPaused(afterSuccess(failing([1, 2, 3]), 4), 4)).toBe(false);
});

test('a threshold of zero never pauses', () => {
  expect(afterFailure(healthy, { ...policy, pauseAfter: 0 }, 1)).toEqual({ ...healthy, failingSince: 1 });
});
