/**
 * Shares something that a worker has only so much of: requests in flight, or memory for payloads.
 *
 * What a hanging request has taken cannot be taken back, so fairness needs a reserve. One target may fill the room
 * but for a tenth, and one crowd but for a twenty-fifth. Past that, each may only take a small part of what is
 * still free, so there is always some for the next to come. Those who wait are served in turn.
 */

export interface Claimant {
  /** Lanes that are likely to hang together, whatever their targets: see `crowdOf` in scheduler.ts. */
  crowd: string;
  /** Lanes without one count as one target for each crowd. */
  target?: string;
}

/** The crowd of the lanes whose last attempt failed. */
export const FAILING = 'failing';

export type Leave = () => void;

export interface Room {
  tryEnter(who: Claimant, amount?: number): Leave | undefined;
  /** Calls `enter` now, or when there is room. */
  wait(who: Claimant, amount: number, enter: (leave: Leave) => void): void;
  used(): number;
}

interface Waiter {
  who: Claimant;
  amount: number;
  enter(leave: Leave): void;
}

const SMALL_PART = 1 / 8;

export function createRoom(capacity: number, mostForFailing: number): Room {
  const crowdReserve = capacity < 8 ? 0 : Math.ceil(capacity / 25);
  const targetReserve = capacity < 4 ? 0 : Math.max(Math.ceil(capacity / 10), crowdReserve + 1);
  const usedBy = { crowd: new Map<string, number>(), target: new Map<string, number>() };
  /** By crowd, then by target. Whoever is served goes to the back of both. */
  const waiting = new Map<string, Map<string, Set<Waiter>>>();
  let used = 0;

  const targetOf = ({ target, crowd }: Claimant): string =>
    target === undefined ? crowd : `target ${target}`;

  function allows(held = 0, amount: number, reserve: number): boolean {
    const free = capacity - used;
    return used === 0 || free - amount >= reserve || (amount <= free && held < free * SMALL_PART);
  }

  function crowdMayTake(crowd: string, amount: number): boolean {
    const held = usedBy.crowd.get(crowd);
    if (crowd === FAILING && held && held + amount > mostForFailing) return false;
    return allows(held, amount, crowdReserve);
  }

  const mayTake = (who: Claimant, amount: number): boolean =>
    crowdMayTake(who.crowd, amount) && allows(usedBy.target.get(targetOf(who)), amount, targetReserve);

  function take(who: Claimant, amount: number): Leave {
    const count = (change: number): void => {
      used += change;
      add(usedBy.crowd, who.crowd, change);
      add(usedBy.target, targetOf(who), change);
    };
    count(amount);
    return () => {
      count(-amount);
      while (admitOne());
    };
  }

  function admitOne(): boolean {
    for (const [crowd, targets] of waiting) {
      if (!crowdMayTake(crowd, 1)) continue;
      for (const [target, waiters] of targets) {
        const [first] = waiters;
        if (!first || !mayTake(first.who, first.amount)) continue;
        waiters.delete(first);
        toBack(targets, target, waiters);
        toBack(waiting, crowd, targets);
        first.enter(take(first.who, first.amount));
        return true;
      }
    }
    return false;
  }

  return {
    used: () => used,
    tryEnter: (who, amount = 1) => (mayTake(who, amount) ? take(who, amount) : undefined),
    wait(who, amount, enter) {
      const targets = waiting.get(who.crowd) ?? new Map<string, Set<Waiter>>();
      const waiters = targets.get(targetOf(who)) ?? new Set();
      if (waiters.size === 0 && mayTake(who, amount)) return enter(take(who, amount));
      waiting.set(who.crowd, targets.set(targetOf(who), waiters.add({ who, amount, enter })));
    },
  };
}

function add(counts: Map<string, number>, key: string, change: number): void {
  const count = (counts.get(key) ?? 0) + change;
  if (count === 0) counts.delete(key);
  else counts.set(key, count);
}

function toBack<Value extends { size: number }>(map: Map<string, Value>, key: string, value: Value): void {
  map.delete(key);
  if (value.size > 0) map.set(key, value);
}
