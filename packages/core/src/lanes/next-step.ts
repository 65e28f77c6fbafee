/**
 * What a lane does next. This is the whole of that decision: the worker only carries a step out and asks again,
 * and SQL only reads and writes. after-read.ts and after-answer.ts say how a step changes the lane.
 */
import type { FailureReason } from '../delivery/delivery.ts';
import { type Lane, type Pending, waitedOutPause, windowEndOf } from './lane.ts';
import { throttledUntil } from './rate-limit.ts';

export type NextStep<Delivery = Pending> =
  /** Make one request. */
  | { do: 'send'; deliveries: Delivery[] }
  /** End these without a request. */
  | { do: 'fail'; deliveries: Delivery[]; reason: FailureReason }
  /** End all that a disabled or deleted webhook has pending. */
  | { do: 'fail backlog' }
  | { do: 'disable'; reason: string }
  | { do: 'read' }
  /** Wait for an answer, but no longer than `until`. */
  | { do: 'wait'; until?: number }
  /** Give the lane back. Without `dueAt`, only a new delivery or a change makes it due again. */
  | { do: 'release'; dueAt?: number };

/** A lane with a call to spare reads this often, since its wake-ups may go to another worker. */
const POLL_MS = 250;

/** When a read has passed only deliveries that must wait, the next can start further on after this long. */
const READ_ON_AFTER_MS = 1000;

/** How far a lane looks past a key that is busy or failing. */
const KEY_LOOK_AHEAD = 256;

/** A worker that is `leaving` starts nothing more: it collects its answers and leaves the rest to the next. */
export function nextStep<Delivery extends Pending>(
  lane: Lane<Delivery>,
  now: number,
  leaving = false,
): NextStep<Delivery> {
  if (lane.disableBecause) return { do: 'disable', reason: lane.disableBecause };
  const step = stepOf(lane, now);
  if (!leaving || step.do === 'release') return step;
  return lane.inFlight.length > 0 ? { do: 'wait' } : { do: 'release', dueAt: now };
}

function stepOf<Delivery extends Pending>(lane: Lane<Delivery>, now: number): NextStep<Delivery> {
  const { rules, health, waiting, inFlight, lastRead, nextRetryAt } = lane;
  if (lane.outdated) return { do: 'read' };
  if (inFlight.length >= callsAllowed(lane)) return { do: 'wait' };

  const reason = waiting.map((delivery) => whyHopeless(delivery, lane, now)).find(Boolean);
  if (reason) {
    const deliveries = waiting.filter((delivery) => whyHopeless(delivery, lane, now) === reason);
    return { do: 'fail', deliveries, reason };
  }
  const hasBacklog = waiting.length > 0 || lastRead.cutShort;

  // All that a disabled webhook still sends is an execute. A deleted one sends nothing.
  if (rules.state !== 'enabled') {
    const execute = rules.state === 'disabled' && waiting.find(({ kind }) => kind === 'execute');
    if (execute) return { do: 'send', deliveries: [execute] };
    return hasBacklog || nextRetryAt !== undefined ? { do: 'fail backlog' } : rest(lane, now);
  }

  // A test passes everything, and a manual retry everything but the rate limit.
  const throttled = throttledUntil(lane.calls, rules.options.rateLimit, now, inFlight.length);
  const free = firstOfEachKey(lane);
  const urgent = waiting.find(({ kind }) => kind !== 'event') ?? free.find((delivery) => delivery.urgent);
  if (urgent) {
    return urgent.kind === 'event' && throttled
      ? rest(lane, now, throttled)
      : { do: 'send', deliveries: [urgent] };
  }

  // The others wait for a pause, for the time that the receiver asked for, and for the rate limit.
  const opensAt = latest(health.pausedUntil, lane.pausedByHandUntil, health.slowdown?.until, throttled);
  if (opensAt > now)
    return rest(lane, now, hasBacklog ? opensAt : nextRetryAt && latest(opensAt, nextRetryAt));

  if (lastRead.cutShort && lastRead.asked < lookAhead(lane)) return { do: 'read' };
  const first = free.find((delivery) => waitedOutPause(delivery, health)) ?? free[0];
  const { deliveries, full } = first ? requestWith(first, lane) : { deliveries: [], full: false };
  if (full) return { do: 'send', deliveries };

  // The request has room, so look for more before it goes, or before the lane rests.
  const halfUsed = waiting.length * 2 <= lastRead.found && lastRead.found > 0;
  if ((lastRead.cutShort && halfUsed) || (nextRetryAt ?? Infinity) <= now) return { do: 'read' };
  if (!first)
    return rest(lane, now, earliest(nextRetryAt, lastRead.cutShort ? now + READ_ON_AFTER_MS : undefined));

  // Only a batch of untried deliveries waits to be filled.
  const mayWait = !lastRead.cutShort && deliveries.every(({ attemptsMade }) => attemptsMade === 0);
  const goesAt = earliest(...deliveries.map(({ dueAt }) => dueAt)) + rules.batch.maxWaitMs;
  return mayWait && goesAt > now
    ? rest(lane, now, earliest(goesAt, nextRetryAt))
    : { do: 'send', deliveries };
}

/** For a lane that has nothing to send before `dueAt`. */
function rest({ inFlight, woken, lastRead }: Lane, now: number, dueAt = Infinity): NextStep<never> {
  if (woken) return { do: 'read' };
  if (inFlight.length === 0) return { do: 'release', dueAt: dueAt === Infinity ? undefined : dueAt };
  const pollAt = lastRead.at + POLL_MS;
  return pollAt <= now ? { do: 'read' } : { do: 'wait', until: Math.min(dueAt, pollAt) };
}

function callsAllowed({ rules, health }: Lane): number {
  return health.probing ? 1 : Math.min(rules.concurrency, health.slowdown?.calls ?? Infinity);
}

function whyHopeless(delivery: Pending, { rules }: Lane, now: number): FailureReason | undefined {
  if (delivery.erased) return 'erased';
  if (delivery.started) return 'exhausted';
  const expires = delivery.kind === 'event' && !delivery.forced;
  return expires && windowEndOf(delivery, rules) <= now ? 'expired' : undefined;
}

/** The waiting deliveries that have none of their key before them, waiting or in flight. */
function firstOfEachKey<Delivery extends Pending>({ waiting, inFlight }: Lane<Delivery>): Delivery[] {
  const taken = keysOf(inFlight.flat());
  return waiting.filter(({ key }) => key === undefined || (!taken.has(key) && taken.add(key)));
}

/** `first`, and as many as may go in the same request. Once one is left out, so are the later ones of its key. */
function requestWith<Delivery extends Pending>(
  first: Delivery,
  { waiting, inFlight, rules: { batch }, health }: Lane<Delivery>,
): { deliveries: Delivery[]; full: boolean } {
  const maxEvents = Math.min(batch.maxEvents, first.batchLimit ?? Infinity);
  if (maxEvents === 1) return { deliveries: [first], full: true };
  const closed = keysOf(inFlight.flat());
  const deliveries: Delivery[] = [];
  let bytes = '[]'.length - ','.length;

  for (const delivery of waiting) {
    const { key, batchLimit } = delivery;
    const alike =
      batchLimit === first.batchLimit && waitedOutPause(delivery, health) === waitedOutPause(first, health);
    if (!alike || (key !== undefined && closed.has(key))) {
      if (key !== undefined) closed.add(key);
      continue;
    }
    bytes += delivery.bytes + ','.length;
    // An event that is too large by itself goes alone.
    if (bytes > batch.maxBytes && deliveries.length > 0) return { deliveries, full: true };
    if (deliveries.push(delivery) === maxEvents) return { deliveries, full: true };
  }
  return { deliveries, full: bytes >= batch.maxBytes };
}

/** How many deliveries a read must offer for the choices above to be good ones. */
export function lookAhead({ rules, health, waiting }: Lane): number {
  const choosesAmongKeys =
    waiting.some(({ key }) => key !== undefined) &&
    (rules.concurrency > 1 ||
      (health.pausedUntil !== undefined && waiting.some(({ failures }) => failures > 0)));
  return Math.max(rules.batch.maxEvents, rules.concurrency, choosesAmongKeys ? KEY_LOOK_AHEAD : 1);
}

const keysOf = (deliveries: Pending[]): Set<string | undefined> => new Set(deliveries.map(({ key }) => key));

const latest = (...times: (number | undefined)[]): number => Math.max(...times.map((time) => time ?? 0));

const earliest = (...times: (number | undefined)[]): number =>
  Math.min(...times.map((time) => time ?? Infinity));
