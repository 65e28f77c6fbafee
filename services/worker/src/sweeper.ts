import { findDueLanes, type LaneId } from '@hooklane/store';
import type { Context } from './context.ts';
import { every, rest } from './every.ts';

/** With very many lanes pending, a sweep rests this many times as long as it reads. */
const REST_RATIO = 4;

/**
 * Wakes the lanes that are due and that nobody holds. This one mechanism covers retries, ended pauses, dead
 * workers, lost wake-ups and a Redis that is empty or away.
 */
export function sweep(context: Context, wake: (lanes: LaneId[]) => void): Promise<void> {
  const { db, settings, stopping } = context;
  return every(context, 'Sweeping', settings.sweepIntervalMs, async () => {
    for (let after: LaneId | undefined; ;) {
      const startedAt = performance.now();
      const { lanes, last } = await findDueLanes(db, after);
      wake(lanes);
      after = last;
      if (!after || !(await rest((performance.now() - startedAt) * REST_RATIO, stopping))) return;
    }
  });
}
