import { checkPromises } from './check-promises.ts';
import type { Call, Fault, History, Rewind, Subscriber } from './history.ts';
import { formatReport } from './report.ts';
import { FAULT_KINDS, type FaultKind, planFaults } from './schedule.ts';

const call = (events: number | number[], startedAt: number, more: Partial<Call> = {}): Call => ({
  webhook: 'hook',
  numbers: [events].flat(),
  ids: [events].flat(),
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

const ORDERED = { ordered: true };

/** One webhook, to which `events` were promised. */
const historyOf = (
  calls: Call[],
  faults: Fault[] = [],
  lane: Partial<Subscriber> = {},
  events = 2,
): History => ({
  leaseMs: 15_000,
  calls,
  faults,
  mishaps: [],
  stranded: [],
  warnings: [],
  webhooks: [{ name: 'hook', topic: 'topic', keys: 1, ordered: false, concurrency: 1, batch: 1, ...lane }],
  events: Array.from({ length: events }, (_, index) => ({ topic: 'topic', number: index + 1 })),
});

/** The name of a check for each of its breaches. */
const failed = (...parameters: Parameters<typeof historyOf>) =>
  Object.entries(checkPromises(historyOf(...parameters)).breaches).flatMap(([check, breaches]) =>
    breaches.map(() => check),
  );

test('a refusal and its retry break nothing, and are no repeat', () => {
  const calls = [call(1, 0, { refused: true }), call(1, 100), call(2, 110)];
  expect(failed(calls, [], ORDERED)).toEqual([]);
  expect(checkPromises(historyOf(calls))).toMatchObject({ deliveries: 2, repeats: {} });
});

test('a delivery is lost if it never came, or was only refused', () => {
  expect(failed([call(1, 0)])).toEqual(['lost']);
  expect(failed([call(1, 0), call(2, 100, { refused: true })])).toEqual(['lost']);
  const history = historyOf([call(1, 0)]);
  expect(formatReport(history, checkPromises(history))).toMatch(/Lost +1\n {2}hook never took event 2/);
});

test('a job that went with Redis before it was stored was never promised', () => {
  const history = historyOf([call(1, 0)]);
  history.events[1]!.forfeited = true;
  expect(checkPromises(history)).toMatchObject({ deliveries: 1, breaches: { lost: [] } });
});

test('calls overlap if one starts before any earlier one has ended', () => {
  expect(failed([call(1, 0), call(2, 9)])).toEqual(['limit']);
  expect(failed([call(1, 0, { endedAt: Infinity }), call(2, 100), call(3, 200)], [], {}, 3)).toEqual([
    'limit',
    'limit',
  ]);
});

test('order binds only an ordered webhook, which may not pass a refused event either', () => {
  expect(failed([call(2, 0), call(1, 100)])).toEqual([]);
  expect(failed([call(2, 0), call(1, 100)], [], ORDERED)).toContain('order');
  expect(failed([call(1, 0, { refused: true }), call(2, 100), call(1, 200)], [], ORDERED)).toEqual([
    'order',
    'order',
  ]);
});

test('an event that was rolled back, or made into a second delivery, is invented', () => {
  expect(failed([call(1, 0), call(-1, 100), call(2, 200)])).toEqual(['invented']);
  const twice = [call(1, 0, { refused: true }), call(1, 100, { ids: [7] }), call(1, 200), call(2, 300)];
  expect(failed(twice)).toContain('invented');
});

describe('with parallel calls', () => {
  const parallel = { concurrency: 2 };
  const keyed = { ...parallel, ordered: true, keys: 2 };

  test('one more than the limit is a breach', () => {
    expect(failed([call(1, 0), call(2, 1), call(3, 10)], [], parallel, 3)).toEqual([]);
    expect(failed([call(1, 0), call(2, 1), call(3, 9)], [], parallel, 3)).toEqual(['limit']);
  });

  test('keys may pass each other, but within one each waits for the answer to the last', () => {
    const held = [call(1, 0, { refused: true }), call(2, 1), call(4, 20), call(1, 100), call(3, 110)];
    expect(failed(held, [], keyed, 4)).toEqual([]);
    expect(failed([call(1, 0), call(3, 5), call(2, 20)], [], keyed, 3)).toEqual(['order']);
    expect(failed([call(1, 0, { refused: true }), call(3, 20)], [], keyed, 3)).toContain('order');
  });

  test('a fault repeats as many as can be in flight, a slow one that was overtaken included', () => {
    const killed = [ofWorker('kill-worker', 10_000)];
    const sent = [call(1, 5000, { endedAt: 10_001 }), call(2, 6000), call(3, 9950), call(4, 9995)];
    const again = (...numbers: number[]) => [...sent, ...numbers.map((it) => call(it, 20_000 + 100 * it))];
    expect(failed(again(1, 4), killed, parallel, 4)).toEqual([]);
    expect(failed(again(1, 3, 4), killed, parallel, 4)).toEqual(['repeat']);
    expect(failed(again(2), killed, parallel, 4)).toEqual(['repeat']);
  });
});

describe('with batches', () => {
  const batched = { ordered: true, batch: 3 };
  const killed = [ofWorker('kill-worker', 10_005)];

  test('one that is too large, shuffled or has a gap is a breach', () => {
    expect(failed([call([1, 2, 3], 0), call(4, 10)], [], batched, 4)).toEqual([]);
    expect(failed([call([1, 2, 3, 4], 0)], [], batched, 4)).toEqual(['limit']);
    expect(failed([call([1, 3, 2], 0)], [], batched, 3)).toEqual(['order']);
    expect(failed([call([1, 3], 0), call(2, 10)], [], batched, 3)).toEqual(['order']);
  });

  test('a fault repeats one request, however its events are grouped afterwards', () => {
    const regrouped = [call([1, 2, 3], 10_000), call([1, 2], 20_000), call([3, 4], 20_100)];
    expect(failed(regrouped, killed, batched, 4)).toEqual([]);
    expect(checkPromises(historyOf(regrouped, killed, batched, 4)).repeats).toEqual({ 'kill-worker': 1 });
    const two = [call(1, 9900), call(2, 10_000), call([1, 2], 20_000)];
    expect(failed(two, killed, batched)).toEqual(['order', 'repeat']);
  });
});

describe('a repeat', () => {
  const repeated = [call(1, 10_000), call(1, 25_000), call(2, 25_100)];

  test('is put down to the fault that struck its request', () => {
    for (const cause of [
      ofWorker('kill-worker', 10_005),
      fault('crash-postgres', 10_005),
      fault('fail-over', 10_005),
      fault('fill-disk', 10_005),
    ]) {
      expect(checkPromises(historyOf(repeated, [cause])).repeats).toEqual({ [cause.kind]: 1 });
      expect(failed(repeated, [cause], ORDERED)).toEqual([]);
    }
  });

  test.each<[string, Fault[]]>([
    ['no fault', []],
    ['a rolling restart', [fault('rolling-restart', 10_005)]],
    ['a rolling upgrade', [fault('rolling-upgrade', 10_005)]],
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
  expect(failed([...before, late], frozen, ORDERED)).toEqual([]);
  expect(checkPromises(historyOf([...before, late], frozen))).toMatchObject({
    lateCalls: 1,
    repeats: { 'freeze-worker': 1 },
  });
  expect(failed([...before, late, call(2, 18_000, { signedAt: 0 })], frozen)).toEqual(['repeat']);
  expect(failed([...before, call(1, 18_000)], frozen, ORDERED)).toEqual(['limit', 'order', 'repeat']);
});

test('the lane of a dead worker must move within 30 s, not counting an outage of Postgres', () => {
  const killed = ofWorker('kill-worker', 1000);
  expect(failed([call(1, 0), call(2, 31_000)], [killed])).toEqual([]);
  expect(failed([call(1, 0), call(2, 31_001)], [killed])).toEqual(['stall']);
  expect(failed([call(1, 0), call(2, 31_001)], [killed, fault('crash-postgres', 5000)])).toEqual([]);
  expect(failed([call(1, 0)], [killed])).toEqual(['lost']);
});

test('a batch that was refused may come back in parts, but the rest may not go first or stay away', () => {
  const [refused, batched] = [call([1, 2, 3, 4], 0, { refused: true }), { ordered: true, batch: 4 }];
  expect(failed([refused, call([1, 2], 100), call([3, 4], 200)], [], batched, 4)).toEqual([]);
  expect(failed([refused, call([3, 4], 100), call([1, 2], 200)], [], batched, 4)).toContain('order');
  expect(failed([refused, call([1, 2], 100)], [], batched, 4)).toEqual(['lost', 'lost']);
});

describe('after the database went back', () => {
  const wentBack = (more: Partial<Rewind> = {}): Fault[] => [
    {
      ...fault('restore-backup', 0, 11_000),
      rewind: {
        cutAt: 9000,
        at: 10_000,
        undone: { hook: [2, 3] },
        gone: { topic: [4] },
        idle: [],
        sameLease: [],
        ...more,
      },
    },
  ];
  const before = [1, 2, 3, 4].map((number) => call(number, 100 * number));
  /** Event 4 was published again, and so has a new delivery id. */
  const then = (...requests: (number | number[])[]): Call[] =>
    requests.map((events, index) =>
      call(events, 11_000 + 100 * index, { ids: [events].flat().map((it) => (it === 4 ? 44 : it)) }),
    );
  const failedWith = (after: Call[], lane: Partial<Subscriber> = ORDERED) =>
    failed([...before, ...after], wentBack(), lane, 5);

  test('what is pending again and what was published again come once more, in order', () => {
    expect(failedWith(then(2, 3, 4, 5))).toEqual([]);
    const history = historyOf([...before, ...then(2, 3, 4, 5)], wentBack(), ORDERED, 5);
    expect(checkPromises(history).repeats).toEqual({ 'restore-backup': 3 });
  });

  test('any of those, or a new event, is lost if it does not come', () => {
    expect(failedWith(then(2, 4, 5), {})).toEqual(['lost']);
    expect(failedWith(then(2, 3, 5), {})).toEqual(['lost']);
    expect(failedWith(then(2, 3, 4), {})).toEqual(['lost']);
  });

  test('order binds what comes again, and a new event may not pass it', () => {
    expect(failedWith(then(3, 2, 4, 5))).toContain('order');
    expect(failedWith(then(5, 2, 3, 4))).toContain('order');
    expect(failedWith(then([2, 4], 3, 5), { ordered: true, batch: 3 })).toContain('order');
  });

  test('a key that lost nothing may not go back', () => {
    const faults = wentBack({ undone: { hook: [4] }, gone: {} });
    const calls = [...before, call(4, 11_000), call(1, 11_100)];
    expect(failed(calls, faults, { ordered: true, keys: 2 }, 4)).toEqual(['order', 'repeat']);
  });

  test('nothing comes that had ended in the backup, and nothing comes twice more', () => {
    expect(failedWith(then(1, 2, 3, 4, 5), {})).toEqual(['repeat']);
    expect(failedWith(then(2, 2, 3, 4, 5), {})).toEqual(['repeat']);
    expect(failedWith(then(2, 3, 4, 4, 5), {})).toEqual(['repeat']);
  });

  test('nothing is excused while the backup ages', () => {
    expect(failedWith([call(2, 5000), ...then(2, 3, 4, 5)], {})).toEqual(['repeat']);
  });

  test('only an event that was published again has a new delivery id, and it must have one', () => {
    expect(failedWith([call(2, 10_500, { ids: [22] }), ...then(3, 4, 5)], {})).toEqual(['lost', 'invented']);
    expect(failedWith([call(4, 10_500), ...then(2, 3, 5)], {})).toEqual(['lost', 'invented']);
  });

  test('a request that was open at the cut may come again, or be left out of what does', () => {
    const [faults, batched] = [wentBack({ undone: { hook: [1] }, gone: {} }), { ordered: true, batch: 3 }];
    const sent = [call(1, 100), call(2, 8995)];
    expect(failed([...sent, ...then([1, 2, 3])], faults, batched, 3)).toEqual([]);
    expect(failed([...sent, ...then([1, 3])], faults, batched, 3)).toEqual([]);
    expect(failed([...sent, ...then(3, 1)], faults, batched, 3)).toEqual(['order']);
  });

  test('a worker that kept its lease may record its last answer again, and no earlier one', () => {
    const sent = [call(1, 8900), call(2, 8950)];
    const failedUnder = (sameLease: string[], after: Call[]) =>
      failed([...sent, ...after], wentBack({ undone: { hook: [1, 2] }, gone: {}, sameLease }), ORDERED);
    expect(failedUnder(['hook'], then(1))).toEqual([]);
    expect(failedUnder(['hook'], then(1, 2))).toEqual([]);
    expect(failedUnder(['hook'], then(1, 2, 2))).toEqual(['repeat']);
    expect(failedUnder(['hook'], [])).toEqual(['lost']);
    expect(failedUnder([], then(1))).toEqual(['lost']);
  });

  test('a call from before may overlap new calls, which keep to the limit among themselves', () => {
    const [open, faults] = [call(1, 8000, { endedAt: 12_000 }), wentBack({ undone: {}, gone: {} })];
    expect(failed([open, call(2, 11_000), call(3, 11_100)], faults, {}, 3)).toEqual([]);
    expect(failed([open, call(2, 11_000), call(3, 11_005)], faults, {}, 3)).toEqual(['limit']);
    expect(failed([open, call(2, 8500)], faults)).toEqual(['limit']);
  });

  test('a lane that was idle must move within 30 s', () => {
    const faults = wentBack({ undone: {}, gone: {}, idle: ['hook'] });
    expect(failed([call(1, 0), call(2, 40_000)], faults)).toEqual([]);
    expect(failed([call(1, 0), call(2, 40_001)], faults)).toEqual(['stall']);
  });
});

test('a lock excuses nothing, and a lane that is not locked must move before the lock ends', () => {
  const locked = [{ ...fault('lock-lane', 0, 3000), lock: { bystanders: ['hook'], event: 2, until: 3000 } }];
  expect(failed([call(1, 0), call(2, 2999)], locked)).toEqual([]);
  expect(failed([call(1, 0), call(2, 3000)], locked)).toEqual(['stall']);
  expect(failed([call(1, 0), call(1, 100), call(2, 200)], locked)).toEqual(['repeat']);
});

test('the report gives what was stranded, and the share that first arrived after the last fault began', () => {
  const calls = [call(1, 0, { refused: true }), call(1, 200), call(2, 300)];
  const history = { ...historyOf(calls, [fault('kill-api', 100)]), stranded: ['one is parked'] };
  const report = formatReport(history, checkPromises(history));
  expect(report).toMatch(/after the last fault began +1 +50\.0%/);
  expect(report).toMatch(/Stranded.* 1\n {2}one is parked/);
});

test('a seed fixes the schedule, and every round holds every kind of fault', () => {
  const plan = planFaults(7, 2 * FAULT_KINDS.length, FAULT_KINDS);
  expect(plan).toEqual(planFaults(7, plan.length, FAULT_KINDS));
  expect(plan).not.toEqual(planFaults(8, plan.length, FAULT_KINDS));
  const secondRound = plan.slice(FAULT_KINDS.length).map(({ kind }) => kind);
  expect(secondRound.sort()).toEqual(FAULT_KINDS.toSorted());
});

test('a round may hold the quick faults several times, and still holds the slow ones', () => {
  const round = planFaults(7, 4, ['kill-worker', 'fail-over'], 3).map(({ kind }) => kind);
  expect(round.sort()).toEqual(['fail-over', 'kill-worker', 'kill-worker', 'kill-worker']);
});
