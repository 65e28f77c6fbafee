/**
 * Decides whose turn starts, and how much of the worker a turn may hold: slots, one for each request in flight,
 * and bytes of memory. Lanes wait in a queue for each owner, and the queues are served round-robin.
 *
 * What a hanging request holds cannot be taken back, so taking turns is not enough. Each pool keeps a reserve,
 * which only goes to owners who hold little. The pools are nested: lanes that have never succeeded share most of
 * the worker, and failing lanes half of it. So neither one owner nor all the broken receivers can fill it.
 */
import type { LaneId, LaneProfile } from '@hooklane/store';

export interface Amount {
  slots: number;
  bytes: number;
}

/** A turn's part of the worker. */
export interface Grant {
  /**
   * Changes what the turn holds, and says whether that was allowed. If a turn ends after a refusal, its lane is
   * queued for the memory that was refused. An answer may take half of a reserve, or a full owner could read none.
   */
  resize(amount: Amount, purpose?: 'for an answer'): boolean;
  /** The turn says when it has claimed its lane, and when it gets an answer. */
  claimed(): void;
  answered(): void;
  /** Whether other lanes wait for what this turn holds. */
  isContended(): boolean;
  /** Set when the lane is woken during its turn. The turn clears it as it reads the lane again. */
  woken: boolean;
  interrupt?(): void;
}

export interface SchedulerOptions {
  capacity: Amount;
  /** Neither of these rejects. `bytes` is what the lane's turn needs to start. */
  profileOf(lane: LaneId): Promise<Profile | undefined>;
  turn(lane: LaneId, grant: Grant): Promise<void>;
}

export interface Scheduler {
  wake(lanes: LaneId[]): void;
  /** Makes a short wait exact. The sweeper would find the lane too, a moment later. */
  wakeIn(lane: LaneId, ms: number): void;
  load(): { running: number; waiting: number };
  /** Starts no more turns and waits for those that run. Gives the lanes that did not get theirs. */
  stop(): Promise<LaneId[]>;
}

type Profile = Pick<LaneProfile, 'owner' | 'standing'> & { bytes: number };

/** A lane that waits. Its turn is granted `refusedBytes` besides, and keeps them to its end. */
type Waiter = Profile & { refusedBytes: number };

/**
 * Each pool's share of the worker. A lane is also charged to the pools above its own.
 *
 * Receivers that may hang get a slow start: only `window` turns may be younger than `windowMs` and have no answer yet.
 * Their requests then also time out a few at a time, and not in a burst that holds up the other lanes.
 */
const POOLS = {
  healthy: { share: 1, window: Infinity, windowMs: 0 },
  untried: { share: 0.95, window: 96, windowMs: 240 },
  failing: { share: 0.5, window: 8, windowMs: 80 },
};

/** Lanes that are claimed together start together, which takes the processor. A lane that comes next waits for few. */
const MOST_CLAIMING = 32;

const RESERVE: Amount = { slots: 0.1, bytes: 0.25 };

/** An owner may take from a reserve while it holds less than this part of what is still free. */
const SMALL_PART = 1 / 8;

/** A wait longer than this is left to the sweeper. */
const TIMER_HORIZON_MS = 30_000;

const RESOURCES = ['slots', 'bytes'] as const;
const NOTHING: Amount = { slots: 0, bytes: 0 };

class Pool {
  readonly free: Amount;
  readonly #held = new Map<string, Amount>();
  /** The lanes of this standing that wait, by owner. An owner who is served goes to the back. */
  readonly queues = new Map<string, Map<LaneId, Waiter>>();
  readonly claiming = new Set<LaneId>();
  readonly unanswered = new Set<LaneId>();

  constructor(
    readonly capacity: Amount,
    private readonly window: number,
  ) {
    this.free = { ...capacity };
  }

  mayStart(): boolean {
    return this.claiming.size < MOST_CLAIMING && this.unanswered.size < this.window && this.free.slots > 0;
  }

  allows(owner: string, from: Amount, to: Amount, reserveKept: number): boolean {
    return RESOURCES.every((resource) => {
      const more = to[resource] - from[resource];
      const free = this.free[resource];
      // A lane that has the pool to itself gets the memory that it needs, so that none waits for ever.
      const isAlone = resource === 'bytes' && free + from.bytes === this.capacity.bytes;
      if (more <= 0 || isAlone || more <= free - this.#reserve(resource) * reserveKept) return true;
      return more <= free && (this.#held.get(owner)?.[resource] ?? 0) < free * SMALL_PART;
    });
  }

  charge(owner: string, from: Amount, to: Amount): void {
    const held = this.#held.get(owner) ?? { ...NOTHING };
    for (const resource of RESOURCES) {
      held[resource] += to[resource] - from[resource];
      this.free[resource] -= to[resource] - from[resource];
    }
    if (held.slots > 0) this.#held.set(owner, held);
    else this.#held.delete(owner);
  }

  isNearlyFull(): boolean {
    return RESOURCES.some((resource) => this.free[resource] <= 2 * this.#reserve(resource));
  }

  #reserve(resource: keyof Amount): number {
    return Math.round(this.capacity[resource] * RESERVE[resource]);
  }
}

export function createScheduler({ capacity, profileOf, turn }: SchedulerOptions): Scheduler {
  const [healthy, untried, failing] = Object.values(POOLS).map(({ share, window }) => {
    return new Pool(
      { slots: Math.ceil(capacity.slots * share), bytes: Math.ceil(capacity.bytes * share) },
      window,
    );
  }) as [Pool, Pool, Pool];
  const poolsOf = { healthy: [healthy], untried: [untried, healthy], failing: [failing, untried, healthy] };
  /** A pool whose lane is served goes to the back too. */
  const rotation = new Set([healthy, untried, failing]);
  const waiting = new Set<LaneId>();
  const running = new Map<LaneId, { grant: Grant; ended: Promise<void> }>();
  const timers = new Map<LaneId, NodeJS.Timeout>();
  let stopped = false;

  const allowed = ({ owner, standing }: Profile, from: Amount, to: Amount, reserveKept = 1): boolean =>
    poolsOf[standing].every((pool) => pool.allows(owner, from, to, reserveKept));

  function wake(lanes: LaneId[]): void {
    for (const lane of lanes) {
      const grant = running.get(lane)?.grant;
      if (grant) {
        grant.woken = true;
        grant.interrupt?.();
      } else if (!waiting.has(lane)) {
        waiting.add(lane);
        void profileOf(lane).then((profile) => (profile ? enqueue(lane, profile, 0) : waiting.delete(lane)));
      }
    }
  }

  function enqueue(lane: LaneId, { owner, standing, bytes }: Profile, refusedBytes: number): void {
    const { queues } = poolsOf[standing][0] as Pool;
    const queue = queues.get(owner) ?? new Map<LaneId, Waiter>();
    queues.set(owner, queue.set(lane, { owner, standing, bytes, refusedBytes }));
    waiting.add(lane);
    admit();
  }

  /** Starts turns for as long as any lane that waits may have one. */
  function admit(): void {
    for (const pool of rotation) {
      if (stopped || healthy.free.slots === 0) return;
      if (!pool.mayStart()) continue;
      for (const [owner, queue] of pool.queues) {
        const [lane, waiter] = queue.entries().next().value as [LaneId, Waiter];
        const amount = { slots: 1, bytes: waiter.bytes + waiter.refusedBytes };
        if (!allowed(waiter, NOTHING, amount)) continue;
        queue.delete(lane);
        pool.queues.delete(owner);
        if (queue.size > 0) pool.queues.set(owner, queue);
        // The loop over the set comes to this pool again, after the others.
        rotation.delete(pool);
        rotation.add(pool);
        start(lane, waiter, amount);
        break;
      }
    }
  }

  function start(lane: LaneId, waiter: Waiter, granted: Amount): void {
    const pools = poolsOf[waiter.standing];
    const { claiming, unanswered } = pools[0] as Pool;
    let held = NOTHING;
    let refusedBytes = 0;
    const leave = (set: Set<LaneId>) => (): void => {
      if (set.delete(lane)) admit();
    };
    const { windowMs } = POOLS[waiter.standing];
    const windowEnd = windowMs > 0 ? setTimeout(leave(unanswered), windowMs) : undefined;
    function hold(amount: Amount): void {
      const frees = amount.slots < held.slots || amount.bytes < held.bytes;
      for (const pool of pools) pool.charge(waiter.owner, held, amount);
      held = amount;
      if (frees) admit();
    }
    const grant: Grant = {
      resize({ slots, bytes }, purpose) {
        const amount = { slots, bytes: Math.max(bytes, waiter.refusedBytes) };
        const isAllowed = allowed(waiter, held, amount, purpose ? 0.5 : 1);
        if (!purpose) refusedBytes = isAllowed ? 0 : bytes;
        if (isAllowed) hold(amount);
        return isAllowed;
      },
      claimed: leave(claiming),
      answered: leave(unanswered),
      isContended: () => waiting.size > 0 && pools.some((pool) => pool.isNearlyFull()),
      woken: false,
    };
    waiting.delete(lane);
    for (const set of [claiming, unanswered]) set.add(lane);
    hold(granted);
    const ended = turn(lane, grant).then(() => {
      running.delete(lane);
      clearTimeout(windowEnd);
      for (const set of [claiming, unanswered]) set.delete(lane);
      hold(NOTHING);
      if (refusedBytes > 0) enqueue(lane, waiter, refusedBytes);
      else if (grant.woken) wake([lane]);
    });
    running.set(lane, { grant, ended });
  }

  return {
    wake,
    wakeIn(lane, ms) {
      clearTimeout(timers.get(lane));
      timers.delete(lane);
      if (stopped || ms > TIMER_HORIZON_MS) return;
      const ring = (): void => {
        timers.delete(lane);
        wake([lane]);
      };
      timers.set(lane, setTimeout(ring, Math.ceil(ms)));
    },
    load: () => ({ running: running.size, waiting: waiting.size }),
    async stop() {
      stopped = true;
      for (const timer of timers.values()) clearTimeout(timer);
      await Promise.all([...running.values()].map(({ ended }) => ended));
      return [...waiting];
    },
  };
}
