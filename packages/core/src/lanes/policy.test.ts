import { checkHistories, failed, TAKEN } from './test/histories.ts';
import { createMemoryStore } from './test/memory-store.ts';
import { World } from './test/model.ts';

test('no history of publishes, answers, edits, pauses, retries and crashes breaks a promise', async () => {
  const seen = await checkHistories(createMemoryStore, {
    seed: 4,
    numRuns: Number(process.env.POLICY_RUNS ?? 300),
  });
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(10);
});

describe('in one history', () => {
  const idsOf = (world: World) => world.requests.map(({ deliveries }) => deliveries.map(({ id }) => id));

  async function withBacklog(delivery: object, keys: string[]) {
    const world = await World.create(createMemoryStore(), delivery);
    for (const key of keys) await world.publish(key);
    return world;
  }
  async function answerAll(world: World, receiver: (ids: number[]) => object) {
    for (await world.work(); world.open[0]; await world.work())
      await world.answer(world.open[0], receiver(world.open[0].deliveries.map(({ id }) => id)));
  }
  async function answerToTheEnd(world: World, receiver: (ids: number[]) => object) {
    for (let dueAt = world.now; dueAt; { dueAt } = await world.store.lane()) {
      await world.wait(dueAt - world.now);
      await answerAll(world, receiver);
    }
    return (await world.store.rows()).map(({ ended }) => ended);
  }

  test('a refused batch is halved until the refused event is alone, and only that one spends a retry', async () => {
    const world = await withBacklog({ batch: { maxEvents: 8 } }, Array(8).fill(''));
    await answerAll(world, (ids) => (ids.includes(3) ? failed(ids.length > 1 ? 'split' : 'retry') : TAKEN));

    expect(idsOf(world)).toEqual([
      [1, 2, 3, 4, 5, 6, 7, 8],
      [1, 2, 3, 4],
      [1, 2],
      [3, 4],
      [3],
      [4],
      [5, 6, 7, 8],
    ]);
    expect(await world.pending()).toMatchObject([{ id: 3, failures: 1 }]);
    expect((await world.store.lane()).health.failedAt).toEqual([]);
  });

  test.each([[[1]], [[4]], [[8]], [[2, 7]], [[1, 5, 6]]])(
    'of a batch in which %j always fail, all the others arrive',
    async (poisoned) => {
      const world = await withBacklog({ batch: { maxEvents: 8 } }, Array(8).fill(''));
      const ended = await answerToTheEnd(world, (ids) =>
        ids.some((id) => poisoned.includes(id)) ? failed('retry') : TAKEN,
      );
      expect(ended).toEqual(ended.map((_, index) => (poisoned.includes(index + 1) ? 'expired' : 'success')));
    },
  );

  test('a receiver that is down gets one request for each retry of a batch', async () => {
    const world = await withBacklog(
      { batch: { maxEvents: 8 }, retrySchedule: [1, 1, 1, 1] },
      Array(8).fill(''),
    );
    expect(await answerToTheEnd(world, () => failed('retry'))).toEqual(Array(8).fill('exhausted'));
    expect(idsOf(world).map(({ length }) => length)).toEqual([8, 4, 2, 1, 1]);
  });

  test('each delivery of a request can have an answer of its own', async () => {
    const world = await withBacklog({ batch: { maxEvents: 3 } }, ['', '', '']);
    await world.work();
    await world.answer(world.open[0], [failed('refused'), TAKEN, failed('retry')]);
    expect((await world.store.rows()).map(({ ended }) => ended)).toEqual(['rejected', 'success', undefined]);
  });

  test('a batch waits to be filled, but no longer than its oldest event may', async () => {
    const world = await withBacklog({ batch: { maxEvents: 3, maxWaitSeconds: 2 } }, ['', '', '', '']);
    await answerAll(world, () => TAKEN);
    expect([idsOf(world), (await world.store.lane()).dueAt - world.now]).toEqual([[[1, 2, 3]], 2000]);
  });

  test('a failing key holds back only itself, however long its backlog', async () => {
    const world = await withBacklog({ ordered: true }, [...Array(40).fill('bad'), 'good']);
    await answerAll(world, ([id]) => (id === 1 ? failed('retry') : TAKEN));
    expect(idsOf(world)).toEqual([[1], [41]]);
  });

  test('after a request to slow down, parallel calls come back one by one', async () => {
    const world = await withBacklog({ concurrency: 3 }, Array(12).fill(''));
    await answerAll(world, () => failed('slow down', { afterMs: 2000 }));
    expect(await world.store.lane()).toMatchObject({
      dueAt: world.now + 2000,
      health: { failedAt: [], probing: false },
    });
    expect((await world.pending()).filter(({ attemptsMade }) => attemptsMade > 0)).toHaveLength(3);

    await world.wait(2000);
    await answerAll(world, () => TAKEN);
    expect(world.requests.slice(3, 8).map(({ beside }) => beside.length)).toEqual([0, 0, 1, 1, 2]);
  });
});
