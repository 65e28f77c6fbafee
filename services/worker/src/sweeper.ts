import { findDueLanes, type LaneId, takeArrivals } from '@hooklane/store';
import type { Context } from './context.ts';
import { repeat } from './every.ts';

/**
 * Wakes the lanes that are due and that nobody holds. This one mechanism covers retries, ended pauses, dead
 * workers, lost wake-ups and a Redis that is empty or away.
 */
export function sweep(context: Context, wake: (lanes: LaneId[]) => void): Promise<void> {
  const { db, settings } = context;
  let after: string | undefined;
  return repeat(context, {
    name: 'Sweeping',
    everyMs: settings.sweepIntervalMs,
    async step() {
      const moreArrivals = await takeArrivals(db);
      const { lanes, last } = await findDueLanes(db, after);
      wake(lanes);
      after = last;
      return moreArrivals || last !== undefined;
    },
  });
}
