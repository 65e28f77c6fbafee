import { createEventIds } from './event-ids.ts';

const events = Array.from({ length: 9000 }, (_, n) => `{"n":${n % 3000}}`);

test('equal events get ids of their own, which stay when other events are removed', () => {
  const ids = events.map(createEventIds('a'));
  expect(new Set(ids).size).toBe(events.length);
  const isKept = (_: string, n: number) => n % 2 === 0;
  expect(events.filter(isKept).map(createEventIds('a'))).toEqual(ids.filter(isKept));
  expect(createEventIds('b')(events[0]!)).not.toBe(ids[0]);
});
