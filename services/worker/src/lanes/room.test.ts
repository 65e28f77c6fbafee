import { type Claimant, createRoom, FAILING } from './room.ts';

/** Lets `count` claimants ask, and gives the way out of each that is let in, now or later. */
function ask(room, count: number, who: (index: number) => Claimant, amount = 1) {
  const inside: (() => void)[] = [];
  for (let index = 0; index < count; index++) room.wait(who(index), amount, (leave) => inside.push(leave));
  return inside;
}

test('twenty greedy targets leave room for the next', () => {
  const room = createRoom(1000, 500);
  const shares = Array.from(
    { length: 20 },
    (_, hog) => ask(room, 2500, () => ({ target: `${hog}`, crowd: 'bulk' })).length,
  );
  expect(shares.slice(0, 3)).toEqual([900, 12, 10]);
  expect(room.tryEnter({ target: 'quiet', crowd: 'alone' })).toBeDefined();
});

test('a crowd of many targets, with one lane each, leaves room too', () => {
  const room = createRoom(1000, 500);
  expect(ask(room, 2500, (index) => ({ target: `${index}`, crowd: 'bulk' }))).toHaveLength(960);
  expect(room.tryEnter({ crowd: 'alone' })).toBeDefined();
});

test('failing lanes get no more than their limit between them', () => {
  expect(ask(createRoom(80, 16), 70, (index) => ({ target: `${index}`, crowd: FAILING }), 2)).toHaveLength(8);
});

test('what comes free goes to the waiting targets in turn', () => {
  const room = createRoom(3, 3);
  const [first, second] = ['first', 'second'].map((target) =>
    ask(room, 10, () => ({ target, crowd: 'bulk' })),
  );
  for (const leave of first!.splice(0)) leave();
  expect([first!.length, second!.length]).toEqual([2, 1]);
});

test('something larger than the whole room gets it when it is empty', () => {
  const room = createRoom(10, 10);
  const leave = room.tryEnter({ crowd: 'a' })!;
  const large = ask(room, 1, () => ({ crowd: 'b' }), 50);
  expect(large).toHaveLength(0);
  leave();
  expect([large.length, room.used()]).toEqual([1, 50]);
});
