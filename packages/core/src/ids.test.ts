import { isUuid, timeOrderedUuid } from './ids.ts';

test('delivery ids are version 7 UUIDs that sort by time', () => {
  const ids = [9, 255.5, 256, Date.UTC(2026, 0)].map(timeOrderedUuid);
  expect(ids.filter((id) => isUuid(id) && id[14] === '7')).toEqual(ids.toSorted());
  expect(timeOrderedUuid(9)).not.toBe(ids[0]);
});
