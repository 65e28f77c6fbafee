import { setImmediate as nextTurn } from 'node:timers/promises';
import { createByteBudget } from './byte-budget.ts';

/** Asks a budget of 100 for each size. The work lasts until it is ended by its size. */
async function ask(...sizes: number[]) {
  const budget = createByteBudget(100);
  const running = new Map<number, () => void>();
  for (const size of sizes) void budget(size, () => new Promise<void>((end) => running.set(size, end)));
  await nextTurn();
  return {
    running: () => [...running.keys()],
    async end(size: number) {
      running.get(size)!();
      running.delete(size);
      await nextTurn();
    },
  };
}

test('work starts while it fits, and small work does not overtake large', async () => {
  const { running, end } = await ask(60, 40, 70, 1);
  expect(running()).toEqual([60, 40]);
  await end(40);
  expect(running()).toEqual([60]);
  await end(60);
  expect(running()).toEqual([70, 1]);
});

test('work that is larger than the whole budget runs alone', async () => {
  const { running, end } = await ask(10, 500, 20);
  await end(10);
  expect(running()).toEqual([500]);
  await end(500);
  expect(running()).toEqual([20]);
});

test('work that fails gives its bytes back', async () => {
  const budget = createByteBudget(100);
  const failing = budget(100, () => Promise.reject(new Error('broken')));
  const next = budget(100, async () => 'done');
  await expect(failing).rejects.toThrow('broken');
  expect(await next).toBe('done');
});
