import { setImmediate as nextTurn } from 'node:timers/promises';
import { createTurnstile } from './turnstile.ts';

test('callers pass in order, a few in each turn, also after it has stood empty', async () => {
  const turnstile = createTurnstile(2);
  const passed: number[] = [];
  const enter = (number) => void turnstile().then(() => passed.push(number));

  [1, 2, 3].forEach(enter);
  await nextTurn();
  expect(passed).toEqual([1, 2]);
  await nextTurn();
  expect(passed).toEqual([1, 2, 3]);

  enter(4);
  await nextTurn();
  expect(passed).toEqual([1, 2, 3, 4]);
});
