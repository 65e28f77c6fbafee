import type { Call, Fault, History } from './history.ts';
import { audit } from './ledger.ts';
import { formatReport } from './report.ts';
import { FAULT_KINDS, type FaultKind, planFaults } from './schedule.ts';

const call = (number: number, startedAt: number, more: Partial<Call> = {}): Call => ({
  webhook: 'hook',
  number,
  signedAt: startedAt,
  startedAt,
  endedAt: startedAt + 10,
  refused: false,
  ...more,
});
const fault = (kind: FaultKind, startedAt: number, endedAt = startedAt + 2000): Fault => ({
  kind,
  startedAt,
  endedAt,
});
const ofWorker = (kind: FaultKind, startedAt: number, webhooks = ['hook']): Fault => ({
  ...fault(kind, startedAt, startedAt + 17_000),
  held: { webhooks, at: startedAt + 250 },
});

/** One webhook, to which events 1 and 2 were promised. */
const historyOf = (calls: Call[], faults: Fault[] = [], ordered = false): History => ({
  calls,
  faults,
  mishaps: [],
  webhooks: [{ name: 'hook', topic: 'topic', ordered }],
  events: [1, 2].map((number) => ({ topic: 'topic', number })),
});

/** The name of a check for each of its breaches. */
const failed = (...parameters: Parameters<typeof historyOf>) =>
  Object.entries(audit(historyOf(...parameters)).breaches).flatMap(([check, breaches]) =>
    breaches.map(() => check),
  );

test('a refusal and its retry break nothing, and are no repeat', () => {
  const calls = [call(1, 0, { refused: true }), call(1, 100), call(2, 110)];
  expect(failed(calls, [], true)).toEqual([]);
  expect(audit(historyOf(calls))).toMatchObject({ deliveries: 2, repeats: {} });
});

test('a delivery is lost if it never came, or was only refused', () => {
  expect(failed([call(1, 0)])).toEqual(['lost']);
  expect(failed([call(1, 0), call(2, 100, { refused: true })])).toEqual(['lost']);
  const history = historyOf([call(1, 0)]);
  expect(formatReport(history, audit(history))).toMatch(/Lost +1\n {2}hook never took event 2/);
});

test('a job that went with Redis before it was stored was never promised', () => {
  const history = historyOf([call(1, 0)]);
  history.events[1]!.forfeited = true;
  expect(audit(history)).toMatchObject({ deliveries: 1, breaches: { lost: [] } });
});

test('calls overlap if one starts before any earlier one has ended', () => {
  expect(failed([call(1, 0), call(2, 9)])).toEqual(['overlap']);
  expect(failed([call(1, 0, { endedAt: Infinity }), call(2, 100), call(3, 200)])).toEqual([
    'overlap',
    'overlap',
  ]);
});

test('order binds only an ordered webhook, which may not pass a refused event either', () => {
  expect(failed([call(2, 0), call(1, 100)])).toEqual([]);
  expect(failed([call(2, 0), call(1, 100)], [], true)).toContain('order');
  expect(failed([call(1, 0, { refused: true }), call(2, 100), call(1, 200)], [], true)).toEqual([
    'order',
    'order',
  ]);
});

describe('a repeat', () => {
  const repeated = [call(1, 10_000), call(1, 25_000), call(2, 25_100)];

  test('is put down to the fault that struck its request', () => {
    for (const cause of [ofWorker('kill-worker', 10_005), fault('crash-postgres', 10_005)]) {
      expect(audit(historyOf(repeated, [cause])).repeats).toEqual({ [cause.kind]: 1 });
      expect(failed(repeated, [cause], true)).toEqual([]);
    }
  });

  test.each<[string, Fault[]]>([
    ['no fault', []],
    ['a rolling restart', [fault('rolling-restart', 10_005)]],
    ['a dead API', [fault('kill-api', 10_005)]],
    ['a dead Redis', [fault('kill-redis', 10_005)]],
    ['a dead worker that held other lanes', [ofWorker('kill-worker', 10_005, ['other'])]],
    ['a worker that died before the first request', [ofWorker('kill-worker', 1000)]],
    ['an outage that was over by then', [fault('crash-postgres', 1000)]],
    ['an outage long after the answer', [fault('crash-postgres', 20_000)]],
  ])('is not excused by %s', (_name, faults) => expect(failed(repeated, faults)).toEqual(['repeat']));

  test('is excused only once for each fault', () => {
    const calls = [call(1, 10_000), call(1, 10_100), call(2, 10_200), call(2, 10_300)];
    expect(failed(calls, [fault('crash-postgres', 10_005)])).toEqual(['repeat']);
  });

  test('is not excused for a request before the last that a dead worker made', () => {
    const calls = [call(1, 9000), call(2, 10_000), call(1, 25_000)];
    expect(failed(calls, [ofWorker('kill-worker', 10_005)])).toEqual(['repeat']);
  });
});

test('a resumed worker may write one request that it signed before it froze, and no other', () => {
  const frozen = [ofWorker('freeze-worker', 1000)];
  const before = [call(1, 16_000), call(2, 17_995)];
  const late = call(1, 18_000, { signedAt: 0 });
  expect(failed([...before, late], frozen, true)).toEqual([]);
  expect(audit(historyOf([...before, late], frozen))).toMatchObject({
    lateCalls: 1,
    repeats: { 'freeze-worker': 1 },
  });
  expect(failed([...before, late, { ...late, number: 2 }], frozen)).toEqual(['repeat']);
  expect(failed([...before, call(1, 18_000)], frozen, true)).toEqual(['overlap', 'order', 'repeat']);
});

test('the lane of a dead worker must move within 30 s, not counting an outage of Postgres', () => {
  const killed = ofWorker('kill-worker', 1000);
  expect(failed([call(1, 0), call(2, 31_000)], [killed])).toEqual([]);
  expect(failed([call(1, 0), call(2, 31_001)], [killed])).toEqual(['stall']);
  expect(failed([call(1, 0), call(2, 31_001)], [killed, fault('crash-postgres', 5000)])).toEqual([]);
  expect(failed([call(1, 0)], [killed])).toEqual(['lost', 'stall']);
});

test('a seed fixes the schedule, and every round holds every kind of fault', () => {
  const plan = planFaults(7, 2 * FAULT_KINDS.length);
  expect(plan).toEqual(planFaults(7, plan.length));
  expect(plan).not.toEqual(planFaults(8, plan.length));
  const secondRound = plan.slice(FAULT_KINDS.length).map(({ kind }) => kind);
  expect(secondRound.sort()).toEqual(FAULT_KINDS.toSorted());
});
