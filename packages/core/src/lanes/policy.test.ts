import fc from 'fast-check';
import { check } from '../test/fixtures.ts';
import { World } from './test/model.ts';

const status = (code: number, headers = {}) => ({ response: { status: code, headers } });

const options = fc.record(
  {
    ordered: fc.boolean(),
    concurrency: fc.integer({ min: 1, max: 4 }),
    batch: fc.record({
      maxEvents: fc.integer({ min: 1, max: 6 }),
      maxBytes: fc.constantFrom(40, 1000),
      maxWaitSeconds: fc.constantFrom(0, 2),
    }),
    rateLimit: fc.record({ max: fc.integer({ min: 1, max: 4 }), perSeconds: fc.constant(1) }),
    retrySchedule: fc.constantFrom([], [0], [1, 30]),
    finalCodes: fc.constant([404]),
  },
  { requiredKeys: [] },
);

const exchange = fc.constantFrom<any>(
  status(200),
  status(200),
  status(500),
  status(500),
  status(400),
  status(404),
  status(429),
  status(503, { 'retry-after': '3' }),
  { error: { kind: 'timeout', message: '' } },
  { error: { kind: 'connection_reset', message: '', reusedConnection: true } },
);

const pick = <Item>(items: Item[], index: number) => items[index % items.length];
const act = (weight: number, name: string, ...parts: fc.Arbitrary<any>[]) => ({
  weight,
  arbitrary: fc.tuple(fc.constant(name), ...parts),
});
const key = fc.constantFrom('', '', 'a', 'b');

const action = fc.oneof(
  act(6, 'publish', fc.array(key, { minLength: 1, maxLength: 6 }), fc.integer({ min: 1, max: 50 })),
  act(1, 'publish late', key),
  act(1, 'commit'),
  act(1, 'ping'),
  act(12, 'answer', fc.nat(), exchange, fc.double({ min: 0, max: 0.99, noNaN: true })),
  act(5, 'wait', fc.constantFrom(1, 300, 1200, 9000, 40_000)),
  act(1, 'edit', options),
  act(1, 'pause', fc.constantFrom(2000, Infinity)),
  act(1, 'resume'),
  act(1, 'cancel', fc.nat()),
  act(2, 'replay', fc.nat(), fc.boolean()),
  act(1, 'crash'),
  act(1, 'make way'),
);

const ACTIONS = {
  publish: (world, keys, bytes) => keys.forEach((each) => world.publish(each, bytes)),
  'publish late': (world, each) => world.publish(each, 10, { late: true }),
  commit: (world) => world.commit(),
  ping: (world) => world.publish('', 10, { kind: 'ping' }),
  answer: (world, index, answer, random) =>
    world.open[0] && world.answer(pick(world.open, index), answer, random),
  wait: (world, ms) => (world.now += ms),
  edit(world, delivery) {
    world.revise(
      Boolean(delivery.ordered) === Boolean(world.webhook.delivery.ordered) ? {} : { bookmark: 0 },
    );
    world.webhook.delivery = delivery;
  },
  pause: (world, ms) => world.revise({ pausedByHandUntil: world.now + ms }),
  resume: (world) => world.revise({ pausedByHandUntil: undefined }),
  cancel: (world, index) => world.revise({}, pick(world.pending, index), { ended: 'cancelled' }),
  replay(world, index, reset) {
    const row = pick<any>(world.rows, index);
    if (row?.kind === 'event') world.requeue(row, reset);
  },
  crash: (world) => world.crash(),
  'make way': (world) => world.work(true),
};

/** The receiver recovers, and from then on only the lane's own due time brings a worker to it. */
function runToTheEnd(world: World) {
  while (world.uncommitted.length > 0) world.commit();
  if (world.stored.pausedByHandUntil === Infinity) ACTIONS.resume(world);
  for (let rounds = 0; world.held || world.stored.dueAt !== undefined; rounds++) {
    if (rounds > 5000) throw new Error('The lane never comes to rest');
    if (!world.held) world.now = Math.max(world.now, world.stored.dueAt);
    world.work();
    if (world.open[0]) world.answer(world.open[0], status(200), 0.5);
  }
}

function expectPromisesKept({ deliveries, at, options, beside, before }: any, earlier: any[]) {
  const { concurrency = 1, batch, ordered, rateLimit, retrySchedule } = options;
  const ids = deliveries.map(({ id }) => id);
  const sentBeside = beside.flatMap((request) => request.deliveries);
  const broken = (promise: string, isBroken: unknown) => {
    if (isBroken) throw new Error(`The request for ${ids} at ${at} breaks the promise: ${promise}`);
  };

  broken('no more calls than allowed', beside.length >= concurrency);
  broken(
    'not twice at once',
    sentBeside.some(({ id }) => ids.includes(id)),
  );
  broken(
    'nothing that has ended',
    before.rows.some(({ ended }) => ended),
  );
  broken(
    'nothing before it is due',
    before.rows.some(({ dueAt }) => dueAt > at),
  );
  broken(
    'never twice when told so',
    before.rows.some(({ started }) => started),
  );
  broken('no more events than allowed', ids.length > (batch?.maxEvents ?? 1));
  const bytes = deliveries.reduce((sum, delivery) => sum + delivery.bytes + 1, 1);
  broken('no more bytes than allowed', ids.length > 1 && bytes > batch.maxBytes);
  if (deliveries[0].kind !== 'event') return;

  const { health, pausedByHandUntil } = before.stored;
  broken('no request in a pause', health.pausedUntil > at || pausedByHandUntil > at);
  const askedToWait = earlier.some(({ endedAt, exchange, deliveries: [{ kind }] }) => {
    return (
      exchange?.response?.status === 503 &&
      kind === 'event' &&
      endedAt + 3000 > at &&
      !beside.some((open) => open.endedAt === endedAt)
    );
  });
  broken('Retry-After holds the lane', askedToWait);
  const counted = earlier.filter(
    (request) => request.options === options && !request.lost && request.at > at - 1000,
  );
  broken('the rate limit', counted.length >= (rateLimit?.max ?? Infinity));
  const sentBefore = (row) =>
    earlier.some(
      (request) =>
        request.options === options &&
        request.exchange?.response?.status !== 400 &&
        request.deliveries.some(({ id, revision }) => id === row.id && revision === row.revision),
    );
  broken('an empty schedule means one request', retrySchedule?.length === 0 && before.rows.some(sentBefore));

  // Two publishes that overlap have no order.
  const overtakes = (row) =>
    before.pending.some(
      ({ id, kind, orderingKey, nextIdAtCommit }) =>
        kind === 'event' && orderingKey === row.orderingKey && nextIdAtCommit <= row.id && !ids.includes(id),
    );
  broken(
    'order within a key',
    ordered && (before.rows.some(overtakes) || String(ids) !== String(ids.toSorted((a, b) => a - b))),
  );
}

test('no history of publishes, answers, edits, pauses and crashes breaks a promise', () => {
  const seen = { requests: 0, batches: 0, parallel: 0 };
  check(
    fc.property(options, fc.array(action, { minLength: 20, maxLength: 80 }), (delivery, actions) => {
      const world = new World(delivery);
      for (const [name, ...parts] of actions) {
        ACTIONS[name](world, ...parts);
        world.work();
      }
      runToTheEnd(world);

      expect(world.pending).toEqual([]);
      for (const [index, request] of world.requests.entries()) {
        expectPromisesKept(request, world.requests.slice(0, index));
        seen.requests++;
        seen.batches += Number(request.deliveries.length > 1);
        seen.parallel += Number(request.beside.length > 0);
      }
    }),
    Number(process.env.POLICY_RUNS ?? 300),
  );
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(100);
});

describe('in one history', () => {
  const idsOf = (world: World) => world.requests.map(({ deliveries }) => deliveries.map(({ id }) => id));
  function answerAll(world: World, receiver: (ids: number[]) => object) {
    for (world.work(); world.open[0]; world.work())
      world.answer(world.open[0], receiver(world.open[0].deliveries.map(({ id }) => id)), 0.5);
  }

  test('a refused batch is halved until the refused event is alone, and only that one spends a retry', () => {
    const world = new World({ batch: { maxEvents: 8 } });
    ACTIONS.publish(world, Array(8).fill(''), 10);
    answerAll(world, (ids) => status(ids.includes(3) ? 422 : 200));

    expect(idsOf(world)).toEqual([
      [1, 2, 3, 4, 5, 6, 7, 8],
      [1, 2, 3, 4],
      [1, 2],
      [3, 4],
      [3],
      [4],
      [5, 6, 7, 8],
    ]);
    expect(world.pending).toMatchObject([{ id: 3, failures: 1 }]);
    expect(world.stored.health.failedAt).toEqual([]);
  });

  test('the first of a key goes even if more retries than a read holds came due before it', () => {
    const world = new World({ ordered: true });
    ACTIONS.publish(world, Array(5).fill(''), 10);
    for (const row of world.rows) Object.assign(row, { failures: 1, dueAt: world.now - row.id });
    answerAll(world, () => status(200));

    expect(idsOf(world)).toEqual([[1], [2], [3], [4], [5]]);
  });

  test('a batch waits to be filled, but no longer than its oldest event may', () => {
    const world = new World({ batch: { maxEvents: 3, maxWaitSeconds: 2 } });
    ACTIONS.publish(world, ['', '', '', ''], 10);
    answerAll(world, () => status(200));
    expect([idsOf(world), world.stored.dueAt - world.now]).toEqual([[[1, 2, 3]], 2000]);
  });

  test('a failing key holds back only itself, however long its backlog', () => {
    const world = new World({ ordered: true });
    ACTIONS.publish(world, [...Array(40).fill('bad'), 'good'], 10);
    answerAll(world, ([id]) => status(id === 1 ? 500 : 200));
    expect(idsOf(world)).toEqual([[1], [41]]);
  });

  test('after a request to slow down, parallel calls come back one by one', () => {
    const world = new World({ concurrency: 3 });
    ACTIONS.publish(world, Array(12).fill(''), 10);
    answerAll(world, () => status(429, { 'retry-after': '2' }));
    expect(world.stored).toMatchObject({ dueAt: world.now + 2000, health: { failedAt: [], probing: false } });
    expect(world.pending.filter(({ attemptsMade }) => attemptsMade > 0)).toHaveLength(3);

    world.now += 2000;
    answerAll(world, () => status(200));
    expect(world.requests.slice(3, 8).map(({ beside }) => beside.length)).toEqual([0, 0, 1, 1, 2]);
  });
});
