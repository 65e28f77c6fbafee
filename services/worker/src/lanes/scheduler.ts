import type { LaneId, LaneStanding } from '@hooklane/store';
import { type Claimant, createRoom, FAILING, type Leave } from './room.ts';

/** A wait longer than this is left to the sweeper. */
const TIMER_HORIZON_MS = 30_000;

/** Up to this share of a worker, lanes start without the read that tells whose they are. */
const UNCONTESTED_SHARE = 0.25;

/** More lanes than this in one wake-up come from a fan-out or a sweep. */
const FEW_LANES = 10;
const IN_BULK = 'in bulk';
const WAVE = { gapMs: 50, longestMs: 1000 };

/** A lane's place in the worker, for one turn. It is good for one request at a time. */
export interface Seat {
  claimant(standing: LaneStanding): Claimant;
  /** Whether the lane was woken together with many. */
  inBulk: boolean;
  /** Room for one more request, if the lane's share allows it. */
  tryAnother(who: Claimant): Leave | undefined;
  othersWait(): boolean;
  /** Whether the lane was woken during this turn. The turn clears it when it reads the lane again. */
  woken: boolean;
  onWake?(): void;
}

export interface Scheduler {
  wake(lanes: LaneId[]): void;
  /** Makes a short wait exact. The sweeper would find the lane too, a moment later. */
  wakeIn(lane: LaneId, ms: number): void;
  load(): { running: number; waiting: number };
  /** Starts no more turns and waits for those that run. Gives the lanes that did not get theirs. */
  stop(): Promise<LaneId[]>;
}

export interface SchedulerOptions {
  /** Requests in flight. */
  capacity: number;
  /** Neither of these rejects. */
  standingOf(lane: LaneId): Promise<LaneStanding | undefined>;
  turn(lane: LaneId, seat: Seat): Promise<void>;
}

/**
 * Nothing tells a receiver that will hang from one that will answer, but those that hang are mostly woken
 * together, or have failed before.
 */
function crowdOf({ standing }: LaneStanding, wave: string): string {
  return standing === 'failing' ? FAILING : `${standing} ${wave}`;
}

/** Gives woken lanes their turns, one at a time for each, and within the fair shares of room.ts. */
export function createScheduler({ capacity, standingOf, turn }: SchedulerOptions): Scheduler {
  const room = createRoom(capacity, capacity / 2);
  const waiting = new Set<LaneId>();
  const running = new Map<LaneId, { seat: Seat; ended: Promise<void> }>();
  const timers = new Map<LaneId, { at: number; timer: NodeJS.Timeout }>();
  let [waveStartedAt, wokenAt] = [0, -Infinity];
  let stopped = false;

  function waveOf(lanes: LaneId[]): string {
    if (lanes.length > FEW_LANES) return IN_BULK;
    const now = performance.now();
    if (now - wokenAt > WAVE.gapMs || now - waveStartedAt > WAVE.longestMs) waveStartedAt = now;
    wokenAt = now;
    return `at ${waveStartedAt}`;
  }

  function wake(lanes: LaneId[]): void {
    if (lanes.length === 0) return;
    const wave = waveOf(lanes);
    for (const lane of lanes) {
      const seat = running.get(lane)?.seat;
      if (seat) {
        seat.woken = true;
        seat.onWake?.();
      } else if (!waiting.has(lane)) {
        enqueue(lane, wave);
      }
    }
  }

  function enqueue(lane: LaneId, wave: string): void {
    waiting.add(lane);
    const claimant = (standing: LaneStanding): Claimant => ({
      target: standing.target,
      crowd: crowdOf(standing, wave),
    });
    const queueAs = (standing: LaneStanding = { standing: 'untried' }): void =>
      room.wait(claimant(standing), 1, (leave) => start(lane, { claimant, inBulk: wave === IN_BULK }, leave));
    if (room.used() + waiting.size <= capacity * UNCONTESTED_SHARE) queueAs();
    else void standingOf(lane).then(queueAs);
  }

  function start(lane: LaneId, { claimant, inBulk }: Pick<Seat, 'claimant' | 'inBulk'>, leave: Leave): void {
    if (stopped) return;
    waiting.delete(lane);
    const seat: Seat = {
      claimant,
      inBulk,
      tryAnother: room.tryEnter,
      othersWait: () => waiting.size > 0,
      woken: false,
    };
    const ended = turn(lane, seat).then(() => {
      running.delete(lane);
      leave();
      if (seat.woken) wake([lane]);
    });
    running.set(lane, { seat, ended });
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
      await Promise.all([...running.values()].map(({ ended }) => ended));
      return [...waiting];
    },
  };
}
