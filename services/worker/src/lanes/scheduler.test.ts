import { jest } from '@jest/globals';
import { createScheduler } from './scheduler.ts';

beforeEach(() => void jest.useFakeTimers());
afterEach(() => void jest.useRealTimers());

/** A scheduler whose turns last until they are ended by name. A lane's first letter picks its standing. */
function setUp(concurrency: number, standings: Record<string, any> = {}) {
  const turns: string[] = [];
  const enders = new Map<string, () => void>();
  const scheduler = createScheduler({
    capacity: concurrency,
    standingOf: async (lane) => standings[lane[0]!],
    turn(lane) {
      turns.push(lane);
      return new Promise((resolve) => enders.set(lane, resolve));
    },
  });
  async function wake(lanes: string[]) {
    scheduler.wake(lanes);
    await jest.advanceTimersByTimeAsync(0);
  }
  async function end(...lanes: string[]) {
    for (const lane of lanes) {
      enders.get(lane)!();
      await jest.advanceTimersByTimeAsync(0);
    }
  }
  return { ...scheduler, wake, turns, end };
}

test('lanes get their turns in order of arrival, within the concurrency', async () => {
  const { wake, load, turns, end } = setUp(2);
  await wake(['a', 'b', 'c', 'd', 'c']);
  expect([turns, load()]).toEqual([['a', 'b'], { running: 2, waiting: 2 }]);

  await end('b', 'a', 'c', 'd');
  expect([turns, load()]).toEqual([['a', 'b', 'c', 'd'], { running: 0, waiting: 0 }]);
});

test('a lane that is woken during its turn gets one more, behind those that wait', async () => {
  const { wake, turns, end } = setUp(1);
  for (const lane of ['a', 'a', 'b', 'a']) await wake([lane]);
  await end('a', 'b', 'a');
  expect(turns).toEqual(['a', 'b', 'a']);
});

test('a lane never has two turns at once, even with room for them', async () => {
  const { wake, turns } = setUp(50);
  await wake(['a']);
  await wake(['a', 'b']);
  expect(turns).toEqual(['a', 'b']);
});

test("only the earliest of a lane's timers rings, and another can then be set", async () => {
  const { wakeIn, turns, end } = setUp(50);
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
  await wake(['a', 'b']);
  await wake(['a']);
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

const many = (letter: string, count: number) =>
  Array.from({ length: count }, (_, index) => `${letter}${index}`);

test.each([
  ['one target', { h: { target: 'hog', standing: 'untried' }, q: { target: 'quiet', standing: 'untried' } }],
  ['no target', { h: { standing: 'untried' }, q: { standing: 'untried' } }],
  ['failing receivers', { h: { standing: 'failing' }, q: { standing: 'healthy' } }],
])('2,500 hanging lanes of %s leave room for a newcomer', async (_, standings) => {
  const { wake, turns } = setUp(1000, standings);
  await wake(many('h', 2500));
  await wake(['q']);
  expect(turns.at(-1)).toBe('q');
});

test('a target that is alone gets nine tenths of a worker', async () => {
  const { wake, load } = setUp(1000, { h: { target: 'alone', standing: 'healthy' } });
  await wake(many('h', 2500));
  expect(load()).toEqual({ running: 900, waiting: 1600 });
});
