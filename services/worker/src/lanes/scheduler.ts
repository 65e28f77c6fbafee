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
  /** Changes what the turn holds, if that is allowed. A turn that ends on a refusal gets the next with that much. */
  resize(amount: Amount): boolean;
  /** The turn says so once it has claimed its lane. */
  started(): void;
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

/** `keptBytes` is what the lane's last turn was refused. */
type Profile = Pick<LaneProfile, 'owner' | 'standing'> & { bytes: number; keptBytes?: number };

/** Each pool's share of the worker. A lane is charged to the pool of its standing, and to those before that. */
const SHARES = { healthy: 1, untried: 0.95, failing: 0.5 };
const RESERVE: Amount = { slots: 0.1, bytes: 0.25 };

/** An owner may take from a reserve while it holds less than this part of what is still free. */
const SMALL_PART = 1 / 8;

/** Starting a turn takes the processor. With only a few starting at once, a lane that comes next waits little. */
const MOST_STARTING = 16;

/** A wait longer than this is left to the sweeper. */
const TIMER_HORIZON_MS = 30_000;

const RESOURCES = ['slots', 'bytes'] as const;
const NOTHING: Amount = { slots: 0, bytes: 0 };

class Pool {
  readonly free: Amount;
  readonly #held = new Map<string, Amount>();
  /** The lanes of this standing that wait, by owner. An owner who is served goes to the back. */
  readonly queues = new Map<string, Map<LaneId, Profile>>();

  constructor(readonly capacity: Amount) {
    this.free = { ...capacity };
  }

  allows(owner: string, from: Amount, to: Amount): boolean {
    return RESOURCES.every((resource) => {
      const [more, free] = [to[resource] - from[resource], this.free[resource]];
      // A lane that has the pool to itself gets what it needs, so that none waits for ever.
      if (more <= 0 || (free + from[resource] === this.capacity[resource] && resource === 'bytes'))
        return true;
      const held = this.#held.get(owner)?.[resource] ?? 0;
      return more <= free - this.#reserve(resource) || (more <= free && held < free * SMALL_PART);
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
  const [healthy, untried, failing] = Object.values(SHARES).map(
    (share) =>
      new Pool({ slots: Math.ceil(capacity.slots * share), bytes: Math.ceil(capacity.bytes * share) }),
  ) as [Pool, Pool, Pool];
  const poolsOf = { healthy: [healthy], untried: [untried, healthy], failing: [failing, untried, healthy] };
  /** A pool whose lane is served goes to the back too. */
  const rotation = new Set([healthy, untried, failing]);
  const waiting = new Set<LaneId>();
  const starting = new Set<LaneId>();
  const running = new Map<LaneId, { grant: Grant; ended: Promise<void> }>();
  const timers = new Map<LaneId, NodeJS.Timeout>();
  let stopped = false;

  const allowed = ({ owner, standing }: Profile, from: Amount, to: Amount): boolean =>
    poolsOf[standing].every((pool) => pool.allows(owner, from, to));

  function wake(lanes: LaneId[]): void {
    for (const lane of lanes) {
      const grant = running.get(lane)?.grant;
      if (grant) {
        grant.woken = true;
        grant.interrupt?.();
      } else if (!waiting.has(lane)) {
        waiting.add(lane);
        void profileOf(lane).then((profile) => (profile ? enqueue(lane, profile) : waiting.delete(lane)));
      }
    }
  }

  function enqueue(lane: LaneId, profile: Profile): void {
    const { queues } = poolsOf[profile.standing][0] as Pool;
    queues.set(profile.owner, (queues.get(profile.owner) ?? new Map<LaneId, Profile>()).set(lane, profile));
    waiting.add(lane);
    admit();
  }

  function admit(): void {
    while (!stopped && starting.size < MOST_STARTING && admitOne());
  }

  function admitOne(): boolean {
    for (const pool of rotation) {
      for (const [owner, queue] of pool.free.slots > 0 && healthy.free.slots > 0 ? pool.queues : []) {
        const [lane, profile] = queue.entries().next().value as [LaneId, Profile];
        if (!allowed(profile, NOTHING, { slots: 1, bytes: profile.bytes + (profile.keptBytes ?? 0) }))
          continue;
        queue.delete(lane);
        pool.queues.delete(owner);
        if (queue.size > 0) pool.queues.set(owner, queue);
        rotation.delete(pool);
        rotation.add(pool);
        start(lane, profile);
        return true;
      }
    }
    return false;
  }

  function start(lane: LaneId, profile: Profile): void {
    const [pools, { keptBytes = 0 }] = [poolsOf[profile.standing], profile];
    let held = NOTHING;
    let refusedBytes = 0;
    function hold(amount: Amount): void {
      const frees = amount.slots < held.slots || amount.bytes < held.bytes;
      for (const pool of pools) pool.charge(profile.owner, held, amount);
      held = amount;
      if (frees) admit();
    }
    const grant: Grant = {
      resize({ slots, bytes }) {
        const amount = { slots, bytes: Math.max(bytes, keptBytes) };
        refusedBytes = allowed(profile, held, amount) ? 0 : bytes;
        if (refusedBytes === 0) hold(amount);
        return refusedBytes === 0;
      },
      started: () => void (starting.delete(lane) && admit()),
      isContended: () => waiting.size > 0 && pools.some((pool) => pool.isNearlyFull()),
      woken: false,
    };
    waiting.delete(lane);
    starting.add(lane);
    hold({ slots: 1, bytes: profile.bytes + keptBytes });
    const ended = turn(lane, grant).then(() => {
      running.delete(lane);
      starting.delete(lane);
      hold(NOTHING);
      if (refusedBytes > 0) enqueue(lane, { ...profile, keptBytes: refusedBytes });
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
      timers.set(
        lane,
        setTimeout(() => timers.delete(lane) && wake([lane]), Math.ceil(ms)),
      );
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
