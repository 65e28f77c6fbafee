import { jest } from '@jest/globals';
import { createScheduler } from './scheduler.ts';

beforeEach(() => void jest.useFakeTimers());
afterEach(() => void jest.useRealTimers());

/** A scheduler whose turns last until they are ended by name. */
function setUp(concurrency: number) {
  const turns: string[] = [];
  const enders = new Map<string, () => void>();
  const scheduler = createScheduler(concurrency, (lane) => {
    turns.push(lane);
    return new Promise((resolve) => enders.set(lane, resolve));
  });
  async function end(...lanes: string[]) {
    for (const lane of lanes) {
      enders.get(lane)!();
      await jest.advanceTimersByTimeAsync(0);
    }
  }
  return { ...scheduler, turns, end };
}

test('lanes get their turns in order of arrival, within the concurrency', async () => {
  const { wake, load, turns, end } = setUp(2);
  wake(['a', 'b', 'c', 'd', 'c']);
  expect([turns, load()]).toEqual([['a', 'b'], { running: 2, waiting: 2 }]);

  await end('b', 'a', 'c', 'd');
  expect([turns, load()]).toEqual([['a', 'b', 'c', 'd'], { running: 0, waiting: 0 }]);
});

test('a lane that is woken during its turn gets one more, behind those that wait', async () => {
  const { wake, turns, end } = setUp(1);
  for (const lane of ['a', 'a', 'b', 'a']) wake([lane]);
  await end('a', 'b', 'a');
  expect(turns).toEqual(['a', 'b', 'a']);
});

test('a lane never has two turns at once, even with room for them', () => {
  const { wake, turns } = setUp(5);
  wake(['a']);
  wake(['a', 'b']);
  expect(turns).toEqual(['a', 'b']);
});

test("only the earliest of a lane's timers rings, and another can then be set", async () => {
  const { wakeIn, turns, end } = setUp(5);
  for (const ms of [300, 100, 200]) wakeIn('a', ms);
  jest.advanceTimersByTime(99);
  expect(turns).toEqual([]);
  jest.advanceTimersByTime(1);
  await end('a');
  jest.advanceTimersByTime(1000);
  expect(turns).toEqual(['a']);

  wakeIn('a', 500);
  jest.advanceTimersByTime(500);
  expect(turns).toEqual(['a', 'a']);
});

test('a long wait is left to the sweeper', () => {
  setUp(1).wakeIn('a', 3_600_000);
  expect(jest.getTimerCount()).toBe(0);
});

test('stopping waits for the turns that run, starts none, and hands back the lanes that wanted one', async () => {
  const { wake, wakeIn, stop, turns, end } = setUp(1);
  wake(['a', 'b']);
  wake(['a']);
  wakeIn('c', 10);
  const stopped = jest.fn();
  void stop().then(stopped);
  wakeIn('d', 10);
  await jest.advanceTimersByTimeAsync(100);
  expect(stopped).not.toHaveBeenCalled();

  await end('a');
  expect(stopped).toHaveBeenCalledWith(['b', 'a']);
  expect(turns).toEqual(['a']);
});
