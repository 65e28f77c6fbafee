import { jest } from '@jest/globals';
import { createScheduler, type Grant } from './scheduler.ts';

beforeEach(() => void jest.useFakeTimers());
afterEach(() => void jest.useRealTimers());

/** A scheduler whose turns last until they are ended by name. A lane's first letter picks its profile. */
function setUp(slots: number, profiles: Record<string, any> = {}, { startAtOnce = true } = {}) {
  const turns: string[] = [];
  const enders = new Map<string, () => void>();
  const grants = new Map<string, Grant>();
  const scheduler = createScheduler({
    capacity: { slots, bytes: 100_000 },
    profileOf: async (lane) => ({ owner: lane, standing: 'healthy', bytes: 1, ...profiles[lane[0]!] }),
    turn(lane, grant) {
      turns.push(lane);
      grants.set(lane, grant);
      if (startAtOnce) void Promise.resolve().then(grant.claimed);
      return new Promise((resolve) => enders.set(lane, resolve));
    },
  });
  async function wake(lanes: string[], ms = 0) {
    scheduler.wake(lanes);
    await jest.advanceTimersByTimeAsync(ms);
  }
  async function end(...lanes: string[]) {
    for (const lane of lanes) {
      enders.get(lane)!();
      await jest.advanceTimersByTimeAsync(0);
    }
  }
  const resize = (lane: string, bytes: number, slots = 1) => grants.get(lane)!.resize({ slots, bytes });
  return { ...scheduler, wake, turns, end, grants, resize };
}

const many = (letter: string, count: number) =>
  Array.from({ length: count }, (_, index) => `${letter}${index}`);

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

test("a lane's latest timer replaces the one before, and a long wait is left to the sweeper", async () => {
  const { wakeIn, turns } = setUp(50);
  for (const ms of [100, 300]) wakeIn('a', ms);
  await jest.advanceTimersByTimeAsync(299);
  expect(turns).toEqual([]);
  await jest.advanceTimersByTimeAsync(1);
  expect(turns).toEqual(['a']);
  wakeIn('b', 3_600_000);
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

test.each([
  ['one owner', { h: { owner: 'hog', standing: 'untried' }, q: { standing: 'untried' } }],
  ['one owner that was healthy', { h: { owner: 'hog' } }],
  ['one failing owner', { h: { owner: 'hog', standing: 'failing' }, q: { standing: 'failing' } }],
  ['as many untried owners', { h: { standing: 'untried' } }],
  ['as many failing owners', { h: { standing: 'failing' }, q: { standing: 'untried' } }],
])('2,500 hanging lanes of %s leave room for a newcomer', async (_, profiles) => {
  const { wake, turns } = setUp(1000, profiles);
  await wake(many('h', 2500), 10_000);
  await wake(['q']);
  expect(turns.at(-1)).toBe('q');
});

test('an owner who is alone gets nine tenths of a worker', async () => {
  const { wake, load } = setUp(1000, { h: { owner: 'alone' } });
  await wake(many('h', 2500));
  expect(load()).toEqual({ running: 900, waiting: 1600 });
});

test('owners take turns, however many lanes each has waiting', async () => {
  const { wake, turns, end } = setUp(1, { a: { owner: 'a' }, b: { owner: 'b' } });
  await wake([...many('a', 4), ...many('b', 2)]);
  await end('a0', 'a1', 'b0', 'a2', 'b1');
  expect(turns).toEqual(['a0', 'a1', 'b0', 'a2', 'b1', 'a3']);
});

test("a lane does not wait until another owner's fan-out has started", async () => {
  const { wake, turns, grants } = setUp(1000, { h: { owner: 'hog' } }, { startAtOnce: false });
  await wake(many('h', 500));
  await wake(['q']);
  expect(turns.length).toBeLessThan(50);
  for (const lane of ['h0', 'h1']) grants.get(lane)!.claimed();
  expect(turns).toContain('q');
});

test('untried lanes start as fast as they are answered, and slowly while they are not', async () => {
  const { wake, turns, grants } = setUp(1000, { h: { standing: 'untried' } });
  await wake(many('h', 500));
  const atOnce = turns.length;
  for (const lane of ['h0', 'h1']) grants.get(lane)!.answered();
  expect(turns).toHaveLength(atOnce + 2);
  await jest.advanceTimersByTimeAsync(500);
  expect(turns.length).toBeLessThan(300);
  await jest.advanceTimersByTimeAsync(2000);
  expect(turns).toHaveLength(500);
});

test("one owner's memory ends at the reserve, which another can still use", async () => {
  const { wake, resize } = setUp(1000, { a: { owner: 'a' } });
  await wake(['a0', 'a1', 'b']);
  expect([resize('a0', 70_000), resize('a1', 10_000), resize('b', 10_000)]).toEqual([true, false, true]);
  expect([resize('a0', 10), resize('a1', 10_000)]).toEqual([true, true]);
});

test('a turn that ends for want of memory gets the next once there is that much, and keeps it', async () => {
  const { wake, resize, end, turns } = setUp(1000, { a: { owner: 'a' } });
  await wake(['a0', 'a1']);
  expect([resize('a0', 70_000), resize('a1', 50_000)]).toEqual([true, false]);
  await end('a1');
  expect(turns).toEqual(['a0', 'a1']);

  resize('a0', 10);
  expect(turns).toEqual(['a0', 'a1', 'a1']);
  expect([resize('a1', 10), resize('a0', 70_000), resize('a1', 50_000)]).toEqual([true, false, true]);
});

test('an owner whose memory is at its limit can still read an answer', async () => {
  const { wake, resize, grants } = setUp(1000, { a: { owner: 'a' } });
  await wake(['a0', 'a1']);
  expect([resize('a0', 74_999), resize('a1', 3000)]).toEqual([true, false]);
  const forAnswer = (bytes: number) => grants.get('a1')!.resize({ slots: 1, bytes }, 'for an answer');
  expect([forAnswer(20_000), forAnswer(3000)]).toEqual([false, true]);
});

test('a lane that needs more than the whole worker gets it when it is alone', async () => {
  const { wake, resize } = setUp(10);
  await wake(['a']);
  expect(resize('a', 500_000)).toBe(true);
});

test('a turn is only asked to make way where its own pool is nearly full', async () => {
  const { wake, grants } = setUp(100, { f: { owner: 'hog', standing: 'failing' } });
  await wake([...many('f', 60), 'q'], 10_000);
  expect(['f0', 'q'].map((lane) => grants.get(lane)!.isContended())).toEqual([true, false]);
});
