import fc from 'fast-check';
import { check, NOW } from '../test/fixtures.ts';
import { answerOfExchange, attemptsRemaining, decideOutcome, policyFor, retryDelay } from './index.ts';

const policy = {
  retryInitialMs: 10_000,
  retryMaxMs: 3_600_000,
  gcWindowMs: 604_800_000,
  successCodes: [200, 204],
  requestTimeoutMs: 10_000,
};
const scheduled = policyFor({ retrySchedule: [1, 30] }, policy);
const once = policyFor({ retrySchedule: [] }, policy);

const status = (code: number, headers = {}) => ({ response: { status: code, headers } });
const error = (kind: string, rest = {}) => ({ error: { kind, message: '', ...rest } });
function decide(exchange, { dialect = 'launchpad', options: delivery, count = 1, ...changes }: any = {}) {
  const answer = answerOfExchange(
    exchange,
    { dialect, delivery },
    { successCodes: policy.successCodes, count, now: NOW },
  );
  return decideOutcome(answer, {
    policy,
    test: false,
    failures: 0,
    windowLeftMs: policy.gcWindowMs,
    random: 0.5,
    ...changes,
  });
}
const retrying = (delayMs: number) => ({ status: 'retrying', delayMs });
const failure = (reason: string) => ({ status: 'failure', reason });

test("a webhook's own options replace the server's", () => {
  expect(policyFor(undefined, policy)).toEqual(policy);
  expect(policyFor({ timeoutSeconds: 0.5, successCodes: [302], retrySchedule: [] }, scheduled)).toEqual({
    ...policy,
    requestTimeoutMs: 500,
    successCodes: [302],
    retryScheduleMs: [],
  });
});

test('the delay doubles up to the longest, within 20% either way', () => {
  expect([1, 2, 9, 10, 5000].map((failures) => retryDelay(policy, failures, 0.5))).toEqual([
    10_000, 20_000, 2_560_000, 3_600_000, 3_600_000,
  ]);
  expect([retryDelay(policy, 1, 0), retryDelay(policy, 1, 1)]).toEqual([8000, 12_000]);
});

test.each([
  [status(204), {}, { status: 'success' }],
  [status(200), { windowLeftMs: -1 }, { status: 'success' }],
  [status(302), {}, retrying(10_000)],
  [status(404), { failures: 2 }, retrying(40_000)],
  [status(410), {}, retrying(10_000)],
  [status(410), { dialect: 'standard' }, failure('gone')],
  [status(410), { dialect: 'standard', test: true }, failure('exhausted')],
  [status(500), { windowLeftMs: 0 }, failure('expired')],
  [status(500), { policy: scheduled, failures: 1, random: 0 }, retrying(30_000)],
  [status(500), { policy: scheduled, failures: 2 }, failure('exhausted')],
  [status(404), { options: { finalCodes: [404] } }, failure('rejected')],
  [status(500), { options: { finalCodes: [404] } }, retrying(10_000)],
  [status(422), { options: { finalCodes: [422] }, count: 2 }, { ...retrying(0), excused: true }],
  [error('aborted'), { policy: once }, failure('exhausted')],
  [error('connection_reset', { reusedConnection: true }), { policy: once }, failure('exhausted')],
  [error('dns'), {}, retrying(10_000)],
  [error('blocked'), {}, failure('blocked')],
  [error('template'), {}, failure('template')],
  [error('aborted'), {}, { ...retrying(0), excused: true }],
  [error('connection_reset', { reusedConnection: true }), {}, { ...retrying(0), excused: true }],
  [error('connection_reset', { reusedConnection: true }), { test: true }, failure('exhausted')],
])('%j in case %# ends as expected', (exchange, changes, outcome) => {
  expect(decide(exchange, changes)).toEqual(outcome);
});

test.each([
  ['120', 120_000],
  [' 3 ', 3000],
  ['1.5', 2000],
  ['.25', 1000],
  ['30s', 30_000],
  ['7, 7', 7000],
  ['2026-01-31T09:02:00Z', 120_000],
  ['Sat, 31 Jan 2026 10:02:00 +0100', 120_000],
  ['0', 1000],
  ['9'.repeat(400), 3_600_000],
  ['Sat, 31 Jan 2026 09:02:00 GMT', 120_000],
  ['Saturday, 31-Jan-26 09:02:00 GMT', 120_000],
  ['Sat Jan 31 09:02:00 2026', 120_000],
  ['Sat, 31 Jan 2026 08:00:00 GMT', 1000],
  ['-5', 10_000],
  ['soon', 10_000],
  ['wait 5', 10_000],
])('Retry-After: %s gives a wait of %d ms', (value, delayMs) => {
  expect(decide(status(429, { 'retry-after': value }))).toEqual(retrying(delayMs));
});

test("Retry-After is capped by a schedule's longest delay", () => {
  expect(decide(status(503, { 'retry-after': '600' }), { policy: scheduled })).toEqual(retrying(30_000));
});

test('counts the attempts that are left as making them would', () => {
  expect([0, 1, 2].map((failures) => attemptsRemaining(scheduled, failures, policy.gcWindowMs))).toEqual([
    3, 2, 1,
  ]);
  check(
    fc.property(fc.nat(20), fc.nat(600_000), (failures, seconds) => {
      const windowLeftMs = seconds * 1000 + 1;
      let made = 0;
      for (let at = 0; at < windowLeftMs; at += retryDelay(policy, failures + made, 0.5)!) made++;
      expect(attemptsRemaining(policy, failures, windowLeftMs)).toBe(made);
    }),
  );
});
