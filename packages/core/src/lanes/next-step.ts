/**
 * What a lane does next. This is the whole of that decision: the worker only carries a step out and asks again,
 * and SQL only reads and writes. after-step.ts says how each step changes the lane.
 */
import type { FailureReason } from '../delivery/delivery.ts';
import { isRetry, type Lane, type Pending, receiverIsUp, type Request, windowEndOf } from './lane.ts';
import { throttledUntil } from './rate-limit.ts';

export type NextStep<Delivery = Pending> =
  | { do: 'send'; request: Request<Delivery> }
  /** End these without a request. */
  | { do: 'fail'; deliveries: Delivery[]; reason: FailureReason }
  /** Hide these from reads, with the later deliveries of their keys, until those before them have ended. */
  | { do: 'park'; deliveries: Delivery[] }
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

/** The multiples of this, modulo 1, spread evenly. So each retry of a batch starts far from the earlier ones. */
const GOLDEN_RATIO = 0.618;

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
  const { rules, health, waiting, inFlight, cutShort, nextDueAt } = lane;
  if (lane.outdated) return { do: 'read' };
  if (inFlight.length >= callsAllowed(lane)) return { do: 'wait' };

  const known = knownOf(lane);
  const hopeless = known.find((delivery) => whyHopeless(delivery, lane, now));
  if (hopeless) {
    const reason = whyHopeless(hopeless, lane, now) as FailureReason;
    return { do: 'fail', deliveries: known.filter((it) => whyHopeless(it, lane, now) === reason), reason };
  }
  const hasBacklog = waiting.length > 0 || cutShort;

  // A disabled webhook still sends a test of the kind `execute`, and nothing else. A deleted one sends nothing.
  if (rules.state !== 'enabled') {
    const execute = rules.state === 'disabled' && waiting.find(({ kind }) => kind === 'execute');
    if (execute) return send([execute]);
    return hasBacklog || nextDueAt !== undefined ? { do: 'fail backlog' } : rest(lane, now);
  }

  const inTheWay = cutShort && rules.ordered ? behindTheirKeys(lane) : [];
  if (inTheWay.length > 0) return { do: 'park', deliveries: inTheWay };

  // A test passes everything, and a manual retry everything but the rate limit.
  const throttled = throttledUntil(lane.calls, rules.rateLimit, now, inFlight.length);
  const free = rules.ordered ? ofFreeKeys(lane) : waiting;
  const first = free.find(({ previous }) => previous === undefined);
  if (first?.urgent) return first.kind === 'event' && throttled ? rest(lane, now, throttled) : send([first]);

  // The others wait for a pause, for the time that the receiver asked for, and for the rate limit.
  const opensAt = latest(health.pausedUntil, lane.pausedByHandUntil, health.slowdown?.until, throttled);
  if (opensAt > now) {
    // The wait may outlast a delivery's window, and only a fresh page shows whose ends first.
    if (lane.used && inFlight.length === 0) return { do: 'read' };
    return rest(lane, now, hasBacklog ? opensAt : nextDueAt && latest(opensAt, nextDueAt));
  }

  const { deliveries, full } = first ? batchOf(free, first, rules.batch) : { deliveries: [], full: false };
  if (full) return sendOrProbe(deliveries, lane);

  // The request has room, so look for more before it goes, or before the lane rests.
  const holdsMore = cutShort && (lane.used || lane.asked < rules.batch.maxEvents);
  if (holdsMore || (nextDueAt ?? Infinity) <= now) return { do: 'read' };
  if (!first) return rest(lane, now, nextDueAt);

  // Only a batch of untried deliveries waits to be filled.
  const mayWait = !cutShort && deliveries.every(({ attemptsMade }) => attemptsMade === 0);
  const goesAt = earliest(...deliveries.map(({ dueAt }) => dueAt)) + rules.batch.maxWaitMs;
  return mayWait && goesAt > now
    ? rest(lane, now, earliest(goesAt, nextDueAt))
    : sendOrProbe(deliveries, lane);
}

function send<Delivery>(deliveries: Delivery[], heldBack: Delivery[] = []): NextStep<Delivery> {
  return { do: 'send', request: { deliveries, heldBack } };
}

/** For a lane that has nothing to send before `sendsAt`. It is due sooner if a delivery expires meanwhile. */
function rest(lane: Lane, now: number, sendsAt?: number): NextStep<never> {
  if (lane.woken) return { do: 'read' };
  const dueAt = earliest(sendsAt, ...knownOf(lane).map((delivery) => expiryOf(delivery, lane)));
  if (lane.inFlight.length === 0) return { do: 'release', dueAt: dueAt === Infinity ? undefined : dueAt };
  const pollAt = lane.at + POLL_MS;
  return pollAt <= now ? { do: 'read' } : { do: 'wait', until: Math.min(dueAt, pollAt) };
}

function callsAllowed({ rules, health }: Lane): number {
  return health.probing ? 1 : Math.min(rules.concurrency, health.slowdown?.calls ?? Infinity);
}

function knownOf<Delivery extends Pending>({ waiting, oldest }: Lane<Delivery>): Delivery[] {
  return oldest ? [...waiting, oldest] : waiting;
}

function expiryOf(delivery: Pending, { rules }: Lane): number {
  return delivery.kind === 'event' && !delivery.forced ? windowEndOf(delivery, rules) : Infinity;
}

function whyHopeless(delivery: Pending, lane: Lane, now: number): FailureReason | undefined {
  if (delivery.erased) return 'erased';
  if (delivery.started) return 'exhausted';
  return expiryOf(delivery, lane) <= now ? 'expired' : undefined;
}

/** Only different keys go side by side, even where the delivery in flight has been cancelled or overtaken by a replay. */
function ofFreeKeys<Delivery extends Pending>({ waiting, inFlight }: Lane<Delivery>): Delivery[] {
  const busy = new Set(inFlight.flatMap(({ deliveries }) => deliveries.map(({ key }) => key)));
  return waiting.filter(({ key }) => key === undefined || !busy.has(key));
}

/** How many deliveries of a key to unpark at once: one request's, or more where no parallel call needs the page. */
export function runLength({ rules }: Lane): number {
  return Math.max(rules.batch.maxEvents, rules.concurrency > 1 ? 1 : 32);
}

/** The deliveries that take up the page although their key will not get to them soon. */
function behindTheirKeys<Delivery extends Pending>(lane: Lane<Delivery>): Delivery[] {
  const lastPlace = lane.rules.concurrency > 1 ? runLength(lane) : lane.waiting.length;
  const places = new Map<number, number>();
  return lane.waiting.filter(({ id, previous }) => {
    const place = previous === undefined ? 1 : (places.get(previous) ?? Infinity) + 1;
    places.set(id, place);
    return place > lastPlace;
  });
}

/** `first`, and those after it that may share its request. Each follows the one before it under its key. */
function batchOf<Delivery extends Pending>(
  candidates: Delivery[],
  first: Delivery,
  limits: { maxEvents: number; maxBytes: number },
): { deliveries: Delivery[]; full: boolean } {
  const deliveries: Delivery[] = [];
  const included = new Set<number | undefined>([undefined]);
  let bytes = '[]'.length - ','.length;

  for (const delivery of candidates) {
    const isAlike = delivery.batchLimit === first.batchLimit && isRetry(delivery) === isRetry(first);
    if (!isAlike || !included.has(delivery.previous)) continue;
    bytes += delivery.bytes + ','.length;
    // An event that is too large by itself goes alone.
    if (bytes > limits.maxBytes && deliveries.length > 0) return { deliveries, full: true };
    if (deliveries.push(delivery) >= earliest(limits.maxEvents, first.batchLimit))
      return { deliveries, full: true };
    included.add(delivery.id);
  }
  return { deliveries, full: bytes >= limits.maxBytes };
}

/**
 * A batch that has failed may hold an event that breaks the receiver, or the receiver may be down. One request
 * for a part of the batch tells the two apart. Each retry tries another part, half as large as the last.
 */
function sendOrProbe<Delivery extends Pending>(batch: Delivery[], lane: Lane): NextStep<Delivery> {
  const [first] = batch as [Delivery];
  if (!isRetry(first) || receiverIsUp(first, lane)) return send(batch);
  const heads = batch.filter(({ previous }) => previous === undefined);
  const head = heads[Math.floor((((first.failures - 1) * GOLDEN_RATIO) % 1) * heads.length)] as Delivery;
  const limits = { maxEvents: Math.ceil(batch.length / 2 ** first.failures), maxBytes: Infinity };
  const part = new Set(batchOf(batch.slice(batch.indexOf(head)), head, limits).deliveries);
  return send(
    [...part],
    batch.filter((delivery) => !part.has(delivery)),
  );
}

const latest = (...times: (number | undefined)[]): number => Math.max(...times.map((time) => time ?? 0));

const earliest = (...times: (number | undefined)[]): number =>
  Math.min(...times.map((time) => time ?? Infinity));
