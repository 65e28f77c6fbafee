import { createBatcher } from './batcher.ts';

/** Doubles numbers. A negative one is a bad item, and zero is an outage. */
function doubler(options = {}, during = () => {}) {
  const groups: number[][] = [];
  const add = createBatcher<number, number>({
    capacity: 100,
    isOutage: (error: any) => error.message === 'down',
    async flush(items) {
      groups.push(items);
      during();
      if (items.includes(0)) throw new Error('down');
      if (items.some((item) => item < 0)) throw new Error('bad');
      return items.map((item) => item * 2);
    },
    ...options,
  });
  const addAll = (items: number[]) =>
    Promise.all(items.map((item) => add(item).catch((error) => error.message)));
  return { groups, add, addAll };
}

test('callers of one turn share a flush, and each gets its own result', async () => {
  const { groups, addAll } = doubler();
  expect(await addAll([1, 2, 3])).toEqual([2, 4, 6]);
  expect(groups).toEqual([[1, 2, 3]]);
});

test('callers that come during a flush share the next', async () => {
  let later;
  const { groups, add, addAll } = doubler({}, () => void (later ??= addAll([2, 3])));
  await add(1);
  expect(await later).toEqual([4, 6]);
  expect(groups).toEqual([[1], [2, 3]]);
});

test('a group stays within its capacity, and a heavier item goes alone', async () => {
  const { groups, addAll } = doubler({ capacity: 5, weigh: (item) => item });
  await addAll([2, 3, 1, 9, 4]);
  expect(groups).toEqual([[2, 3], [1], [9], [4]]);
});

test('a bad item does not fail its neighbours', async () => {
  expect(await doubler().addAll([1, -1, 2, 3, -2])).toEqual([2, 'bad', 4, 6, 'bad']);
});

test('an outage fails everyone who waits at once, and later callers try again', async () => {
  const { groups, add, addAll } = doubler({ capacity: 2 });
  expect(await addAll([0, 1, 2])).toEqual(['down', 'down', 'down']);
  expect(await add(3)).toBe(6);
  expect(groups).toEqual([[0, 1], [3]]);
});
