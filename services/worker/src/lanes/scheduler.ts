import type { LaneId } from '@hooklane/store';

/** A wait longer than this is left to the sweeper. */
const TIMER_HORIZON_MS = 30_000;

export interface Scheduler {
  wake(lanes: LaneId[]): void;
  /** Makes a short wait exact. The sweeper would find the lane too, a moment later. */
  wakeIn(lane: LaneId, ms: number): void;
  load(): { running: number; waiting: number };
  /** Starts no more turns and waits for those that run. Gives the lanes that did not get theirs. */
  stop(): Promise<LaneId[]>;
}

/** Gives woken lanes their turns: first come, first served, one turn for each at a time. `turn` never rejects. */
export function createScheduler(concurrency: number, turn: (lane: LaneId) => Promise<void>): Scheduler {
  const waiting = new Set<LaneId>();
  const running = new Map<LaneId, Promise<void>>();
  /** Woken during their turn, which may have looked before the new work was there. */
  const again = new Set<LaneId>();
  const timers = new Map<LaneId, { at: number; timer: NodeJS.Timeout }>();
  let stopped = false;

  function wake(lanes: LaneId[]): void {
    for (const lane of lanes) (running.has(lane) ? again : waiting).add(lane);
    for (const lane of waiting) {
      if (stopped || running.size >= concurrency) return;
      waiting.delete(lane);
      running.set(
        lane,
        turn(lane).then(() => {
          running.delete(lane);
          wake(again.delete(lane) ? [lane] : []);
        }),
      );
    }
  }

  return {
    wake,
    wakeIn(lane, ms) {
      const at = performance.now() + ms;
      const earlier = timers.get(lane);
      if (stopped || ms > TIMER_HORIZON_MS || (earlier && earlier.at <= at)) return;
      clearTimeout(earlier?.timer);
      const ring = (): void => {
        timers.delete(lane);
        wake([lane]);
      };
      timers.set(lane, { at, timer: setTimeout(ring, Math.max(0, Math.ceil(ms))) });
    },
    load: () => ({ running: running.size, waiting: waiting.size }),
    async stop() {
      stopped = true;
      for (const { timer } of timers.values()) clearTimeout(timer);
      await Promise.all(running.values());
      return [...waiting];
    },
  };
}
