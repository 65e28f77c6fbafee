// Random histories of one lane, and the promises that each must keep.
import fc from 'fast-check';
import { SERVER, type Store, World } from './model.ts';

export const TAKEN = { kind: 'taken' };
export const failed = (kind: string, more = {}) => ({ kind, error: 'It failed', ...more });

const options = fc.record(
  {
    ordered: fc.constantFrom(true, true, false),
    concurrency: fc.integer({ min: 1, max: 4 }),
    batch: fc.record({
      maxEvents: fc.integer({ min: 1, max: 6 }),
      maxBytes: fc.constantFrom(40, 1000),
      maxWaitSeconds: fc.constantFrom(0, 2),
    }),
    rateLimit: fc.record({ max: fc.integer({ min: 1, max: 4 }), perSeconds: fc.constant(1) }),
    retrySchedule: fc.constantFrom([], [0], [1, 30], [1, 1, 1, 1]),
  },
  { requiredKeys: [] },
);

const answer = fc.oneof(
  { weight: 10, arbitrary: fc.constant(TAKEN) },
  { weight: 10, arbitrary: fc.constant(failed('retry')) },
  {
    weight: 8,
    arbitrary: fc.constantFrom(
      failed('split'),
      failed('refused'),
      failed('interrupted'),
      failed('slow down'),
      failed('slow down', { afterMs: 3000 }),
    ),
  },
);

const pick = <Item>(items: Item[], index: number) => items[index % items.length];
const act = (weight: number, name: string, ...parts: fc.Arbitrary<any>[]) => ({
  weight,
  arbitrary: fc.tuple(fc.constant(name), ...parts),
});
const key = fc.constantFrom('', '', 'a', 'b');

const action = fc.oneof(
  act(24, 'publish', fc.array(key, { minLength: 1, maxLength: 6 }), fc.integer({ min: 2, max: 50 })),
  act(4, 'publish late', key),
  act(4, 'commit'),
  act(4, 'ping'),
  act(56, 'answer', fc.nat(), answer, fc.double({ min: 0, max: 0.99, noNaN: true })),
  act(20, 'wait', fc.constantFrom(1, 300, 1200, 1200, 9000, 40_000)),
  act(4, 'edit', options),
  act(3, 'pause', fc.constantFrom(2000, Infinity)),
  act(5, 'resume'),
  act(4, 'cancel', fc.nat()),
  act(6, 'retry', fc.nat(), fc.boolean()),
  act(3, 'replay', fc.boolean()),
  act(2, 'enable', fc.constant(false)),
  act(12, 'enable', fc.constant(true)),
  act(1, 'delete'),
  act(4, 'crash'),
  act(4, 'make way'),
);

/** As the API does, they leave a deleted webhook alone, and send nothing again to a disabled one. */
const ACTIONS: Record<string, (world: World, ...parts: any[]) => unknown> = {
  async publish(world, keys, bytes) {
    for (const each of world.webhook?.enabled ? keys : []) await world.publish(each, bytes);
  },
  'publish late': (world, each) => world.webhook?.enabled && world.publish(each, 10, { late: true }),
  commit: (world) => world.commitLate(),
  ping: (world) => world.webhook?.enabled && world.store.ping(),
  answer(world, index, given, random) {
    const request = pick(world.open, index);
    const isWhole = given.kind === 'split' && request?.deliveries.length === 1;
    return request && world.answer(request, isWhole ? failed('retry') : given, random);
  },
  wait: (world, ms) => world.wait(ms),
  edit: (world, delivery) => world.webhook && world.save({ ...world.webhook, delivery }),
  enable: (world, enabled) =>
    world.webhook?.enabled === !enabled && world.save({ ...world.webhook, enabled }),
  delete: (world) => world.webhook && world.save(undefined),
  pause: (world, ms) => world.webhook && world.store.pause(world.now + ms),
  resume: (world) => world.webhook && world.store.pause(undefined),
  async cancel(world, index) {
    const row = pick(await world.pending(), index);
    if (row) await world.store.cancel(row.id);
  },
  async retry(world, index, reset) {
    const row = pick(await world.store.rows(), index);
    if (row && world.webhook?.enabled) await world.store.retry(row.id, reset);
  },
  replay: (world, reset) => world.webhook?.enabled && world.store.replayFailures(reset),
  crash: (world) => world.crash(),
  'make way': (world) => world.work(true),
};

/** The receiver recovers, and the lane is left to itself. */
async function runToTheEnd(world: World) {
  await world.commitLate();
  if ((await world.store.lane()).pausedByHandUntil === Infinity) await ACTIONS.resume!(world);
  for (let rounds = 0; rounds < 5000; rounds++) {
    const { dueAt } = await world.store.lane();
    if (!world.held && dueAt === undefined) return;
    if (!world.held) await world.wait(Math.max(0, dueAt - world.now));
    await world.work();
    if (world.open[0]) await world.answer(world.open[0], TAKEN);
  }
  throw new Error('The lane never comes to rest');
}

function expectPromisesKept(world: World, request: any, earlier: any[]) {
  const { deliveries, at, webhook, beside, before } = request;
  const ids = deliveries.map(({ id }) => id);
  const broken = (promise: string, isBroken: unknown) => {
    if (isBroken) throw new Error(`The request for ${ids} at ${at} breaks the promise: ${promise}`);
  };
  broken('nothing for a disabled or deleted webhook', !webhook?.enabled);

  const { concurrency = 1, batch, ordered, rateLimit, retrySchedule } = webhook.delivery;
  const sentBeside = beside.flatMap((other) => other.deliveries);
  const bytes = deliveries.reduce((sum, delivery) => sum + delivery.bytes + 1, 1);
  const anyRow = (test: (row: any) => unknown) => before.rows.some(test);
  broken('no more calls than allowed', beside.length >= concurrency);
  broken(
    'not twice at once',
    sentBeside.some(({ id }) => ids.includes(id)),
  );
  broken(
    'nothing that has ended',
    anyRow(({ ended }) => ended),
  );
  broken(
    'nothing before it is due',
    anyRow(({ dueAt }) => dueAt > at),
  );
  broken(
    'never twice when told so',
    anyRow(({ started }) => started),
  );
  broken('no more events than allowed', ids.length > (batch?.maxEvents ?? 1));
  broken('no more bytes than allowed', ids.length > 1 && bytes > batch.maxBytes);
  if (deliveries[0].kind !== 'event') return;

  const { health, pausedByHandUntil } = before.stored;
  const opensAt = Math.max(health.pausedUntil ?? 0, pausedByHandUntil ?? 0, health.slowdown?.until ?? 0);
  broken(
    'only a manual retry passes a pause or a slow-down',
    opensAt > at && anyRow(({ urgent }) => !urgent),
  );
  broken(
    'nothing after its window',
    anyRow((row) => !row.forced && row.windowStartedAt + SERVER.gcWindowMs <= at),
  );
  const underSameOptions = earlier.filter((other) => other.webhook.delivery === webhook.delivery);
  const counted = underSameOptions.filter((other) => !other.lost && other.at > at - 1000);
  broken('the rate limit', counted.length >= (rateLimit?.max ?? Infinity));
  const wasSent = (row) =>
    underSameOptions.some(
      (other) =>
        other.answer?.kind !== 'split' &&
        other.deliveries.some(({ id, revision }) => id === row.id && revision === row.revision),
    );
  broken('an empty schedule means one request', retrySchedule?.length === 0 && anyRow(wasSent));

  // Two publishes that overlap have no order.
  const isAhead = (other, row) =>
    other.kind === 'event' &&
    other.orderingKey === row.orderingKey &&
    world.lastIdAtCommit.get(other.id)! < row.id;
  const overtakes = (row) =>
    before.pending.some(
      (other) => isAhead(other, row) && !ids.slice(0, ids.indexOf(row.id)).includes(other.id),
    );
  broken('order within a key', ordered && anyRow(overtakes));
}

/** A lane that could make a request must not rest while any delivery, however deep in its backlog, could go. */
async function expectNoIdleCall(world: World) {
  const { enabled, delivery: { concurrency = 1, ordered, batch, rateLimit } = {} as any } =
    world.webhook ?? {};
  const { health, pausedByHandUntil } = await world.store.lane();
  const isHeldBack =
    health.probing || health.slowdown || pausedByHandUntil > world.now || rateLimit || batch?.maxWaitSeconds;
  if (!enabled || isHeldBack || world.open.length >= concurrency) return;
  const inFlight = world.open.flatMap(({ request }) => [...request.deliveries, ...request.heldBack]);
  const pending = await world.pending();
  const sameKey = (a, b) =>
    ordered && a.kind === 'event' && b.kind === 'event' && a.orderingKey === (b.orderingKey ?? b.key);
  const couldGo = pending.filter(
    (row) =>
      row.dueAt <= world.now &&
      !inFlight.some((other) => other.id === row.id || sameKey(row, other)) &&
      !pending.some((other) => other.id < row.id && sameKey(row, other)),
  );
  expect(couldGo).toEqual([]);
}

/** Gives how often the histories met each of the harder situations. */
export async function checkHistories(
  createStore: () => Store | Promise<Store>,
  parameters: fc.Parameters<any>,
) {
  const seen = {
    requests: 0,
    batches: 0,
    probes: 0,
    parallel: 0,
    parks: 0,
    manualRetries: 0,
    disabled: 0,
    deleted: 0,
    expired: 0,
  };
  const history = fc.asyncProperty(
    options,
    fc.array(action, { minLength: 40, maxLength: 100 }),
    async (delivery, actions) => {
      const world = await World.create(await createStore(), delivery);
      try {
        for (const [name, ...parts] of actions) {
          await ACTIONS[name]!(world, ...parts);
          await world.work();
          await expectNoIdleCall(world);
        }
        await runToTheEnd(world);
      } finally {
        await world.commitLate();
      }

      expect(await world.pending()).toEqual([]);
      for (const [index, request] of world.requests.entries()) {
        expectPromisesKept(world, request, world.requests.slice(0, index));
        seen.requests++;
        seen.batches += Number(request.deliveries.length > 1);
        seen.probes += Number(request.request.heldBack.length > 0);
        seen.parallel += Number(request.beside.length > 0);
        seen.manualRetries += Number(request.deliveries[0].urgent && request.deliveries[0].kind === 'event');
      }
      seen.parks += world.parks;
      for (const { ended } of await world.store.rows()) if (ended in seen) seen[ended]++;
    },
  );
  await fc.assert(history, parameters);
  return seen;
}
