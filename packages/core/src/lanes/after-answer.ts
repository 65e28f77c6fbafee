// What a request and its answer change: in the lane, and for each of its deliveries.
import type { FailureReason } from '../delivery/delivery.ts';
import { decideOutcome, type Outcome } from '../delivery/outcome.ts';
import { slowDownDelay } from '../delivery/retry-policy.ts';
import { type Exchange, faultOfAnswer } from '../network/index.ts';
import { afterFailure, afterSlowDown, afterSuccess, type Health } from './health.ts';
import { type Lane, type Pending, windowEndOf } from './lane.ts';
import { logCall } from './rate-limit.ts';

/** What became of one delivery. */
export interface Verdict<Delivery = Pending> {
  delivery: Delivery;
  status: Outcome['status'];
  failureReason?: FailureReason;
  errorMessage?: string;
  failures: number;
  /** Without this, a delivery that is retrying keeps its place, and goes again at once. */
  retryAt?: number;
  batchLimit?: number;
}

export interface Decision<Delivery extends Pending> {
  lane: Lane<Delivery>;
  verdicts: Verdict<Delivery>[];
}

/** A batch that gets one of these may be refused for one of its events, or for its size. */
const HALVING_CODES = [400, 413, 422];

export const EXPIRED_UNTRIED = 'Its window ended before it could be sent';
export const ERASED = "Its event's payload was erased";
const INTERRUPTED = 'It is sent at most once, and the worker that was sending it stopped before the answer';

export function afterSend<Delivery extends Pending>(lane: Lane<Delivery>, sent: Delivery[]): Lane<Delivery> {
  return { ...lane, waiting: without(lane.waiting, sent), inFlight: [...lane.inFlight, sent] };
}

/** For a request that was given up before any of it was sent. */
export function afterWithdrawal<Delivery extends Pending>(
  lane: Lane<Delivery>,
  sent: Delivery[],
): Lane<Delivery> {
  return { ...lane, inFlight: without(lane.inFlight, [sent]), outdated: true };
}

/** For deliveries that end without a request. One that expires keeps the message of its last attempt. */
export function afterFail<Delivery extends Pending>(
  lane: Lane<Delivery>,
  failed: Delivery[],
  failureReason: FailureReason,
): Decision<Delivery> {
  const messageOf = ({ attemptsMade }: Pending): string | undefined => {
    if (failureReason === 'expired') return attemptsMade === 0 ? EXPIRED_UNTRIED : undefined;
    return failureReason === 'erased' ? ERASED : INTERRUPTED;
  };
  return {
    lane: { ...lane, waiting: without(lane.waiting, failed) },
    verdicts: failed.map((delivery) => ({
      delivery,
      status: 'failure',
      failureReason,
      errorMessage: messageOf(delivery),
      failures: delivery.failures,
    })),
  };
}

/** `random` is in [0, 1). The deliveries of a batch share it, so that they come due again together. */
export function afterAnswer<Delivery extends Pending>(
  lane: Lane<Delivery>,
  sent: Delivery[],
  exchange: Exchange,
  now: number,
  random: number,
): Decision<Delivery> {
  const { options, retry, honoursGone } = lane.rules;
  const errorMessage = faultOfAnswer(options, retry.successCodes, exchange);
  const halves = errorMessage && sent.length > 1 && HALVING_CODES.includes(exchange.response?.status ?? 0);

  const verdicts = sent.map((delivery): Verdict<Delivery> => {
    const { failures, kind, batchLimit } = delivery;
    if (errorMessage === undefined) return { delivery, status: 'success', failures };
    const again = { delivery, status: 'retrying', errorMessage, failures, batchLimit } as const;
    if (halves) return { ...again, batchLimit: Math.ceil(sent.length / 2) };

    const windowEnd = windowEndOf(delivery, lane.rules);
    const outcome = decideOutcome(exchange, {
      policy: retry,
      options,
      test: kind !== 'event',
      honoursGone,
      failures,
      windowLeftMs: windowEnd - now,
      now,
      random,
    });
    if (outcome.status === 'failure') {
      return { ...again, status: 'failure', failureReason: outcome.reason, failures: failures + 1 };
    }
    if (outcome.status === 'success' || outcome.excused) return again;
    // A retry that would fall after the window comes due as it ends, and expires then.
    return {
      ...again,
      failures: failures + 1,
      retryAt: Math.min(Math.ceil(now + outcome.delayMs), windowEnd),
    };
  });

  const health = healthAfter(lane, verdicts, exchange, now, random);
  return {
    verdicts,
    lane: {
      ...withRetries(lane, verdicts),
      health,
      inFlight: without(lane.inFlight, [sent]),
      calls: options.rateLimit ? logCall(lane.calls, options.rateLimit, now) : lane.calls,
      disableBecause: lane.disableBecause ?? whyDisable(lane, health, verdicts, now),
    },
  };
}

/** A delivery that awaits its retry holds back the later ones of its key. */
function withRetries<Delivery extends Pending>(lane: Lane<Delivery>, verdicts: Verdict[]): Lane<Delivery> {
  const retrying = verdicts.filter(({ status }) => status === 'retrying');
  if (retrying.length === 0) return lane;
  if (retrying.some(({ retryAt }) => retryAt === undefined)) return { ...lane, outdated: true };
  const heldBack = new Set(retrying.map(({ delivery }) => delivery.key));
  return {
    ...lane,
    waiting: lane.waiting.filter(({ key }) => key === undefined || !heldBack.has(key)),
    nextRetryAt: Math.min(lane.nextRetryAt ?? Infinity, ...retrying.map(({ retryAt }) => retryAt as number)),
  };
}

/** A request counts once, and only if it was a real one that could have reached the receiver. */
function healthAfter(
  { health, rules }: Lane,
  [verdict]: Verdict[],
  { response, error }: Exchange,
  now: number,
  random: number,
): Health {
  if (verdict?.delivery.kind !== 'event') return health;
  if (verdict.status === 'success') return afterSuccess(health, now, rules.concurrency);
  const excused = verdict.failures === verdict.delivery.failures;
  if (excused || error?.kind === 'blocked' || error?.kind === 'template') return health;

  const retryAfter = response?.headers['retry-after'];
  if (response?.status === 429 || (response?.status === 503 && retryAfter !== undefined)) {
    return afterSlowDown(health, (times) => slowDownDelay(rules.retry, retryAfter, times, now, random), now);
  }
  // An answer that the webhook calls final is about that delivery, and comes from a receiver that works.
  if (verdict.failureReason === 'rejected') return { ...health, failingSince: health.failingSince ?? now };
  return afterFailure(health, rules.pause, now);
}

function whyDisable(before: Lane, health: Health, [verdict]: Verdict[], now: number): string | undefined {
  if (verdict?.failureReason === 'gone') return 'The receiver answered 410 Gone';
  const { failingSince } = health;
  if (health === before.health || failingSince === undefined) return undefined;
  if (now - failingSince < (before.rules.disableAfterMs ?? Infinity)) return undefined;
  return `Every attempt has failed since ${new Date(failingSince).toISOString()}. The last: ${verdict?.errorMessage}`;
}

function without<Item>(items: Item[], unwanted: Item[]): Item[] {
  const set = new Set(unwanted);
  return items.filter((item) => !set.has(item));
}
