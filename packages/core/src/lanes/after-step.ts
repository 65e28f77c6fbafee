// What a read, a request and its answers change: in the lane, and for each of its deliveries.
import type { Answer } from '../delivery/answer.ts';
import type { FailureReason } from '../delivery/delivery.ts';
import { decideOutcome, type Outcome } from '../delivery/outcome.ts';
import { sendsOnce, slowDownDelay } from '../delivery/retry-policy.ts';
import { afterFailure, afterSlowDown, afterSuccess, type Health } from './health.ts';
import {
  isRetry,
  type Lane,
  type Page,
  type Pending,
  receiverIsUp,
  type Request,
  type Rules,
  windowEndOf,
} from './lane.ts';
import { logCall } from './rate-limit.ts';

/** What became of one delivery. */
export interface Verdict<Delivery = Pending> {
  delivery: Delivery;
  /** Whether it was in the request, and so gets an attempt. */
  sent: boolean;
  status: Outcome['status'];
  failureReason?: FailureReason;
  errorMessage?: string;
  failures: number;
  /** Without this, a delivery that is retrying keeps its place, and goes again at once. */
  retryAt?: number;
  batchLimit?: number;
}

export type StoredLane = Pick<Lane, 'health' | 'calls' | 'pausedByHandUntil' | 'lastSuccessAt'>;

export const ERASED = "Its event's payload was erased";

const WHY_UNSENT: Partial<Record<FailureReason, string>> = {
  erased: ERASED,
  expired: 'Its window ended before it could be sent',
  exhausted: 'It is sent at most once, and the worker that was sending it stopped before the answer',
};

/** `before` is undefined at the first read of a turn. */
export function afterRead<Delivery extends Pending>(
  before: Lane<Delivery> | undefined,
  rules: Rules,
  read: StoredLane & Page<Delivery>,
): Lane<Delivery> {
  const { health, calls, pausedByHandUntil, at, asked, due, nextDueAt, oldest } = read;
  const { inFlight = [], lastSuccessAt = read.lastSuccessAt, lastFailureAt } = before ?? {};
  const rank = ({ kind, urgent, attemptsMade, dueAt }: Pending): number => {
    if (urgent) return kind === 'event' ? 1 : 0;
    // Untried deliveries go first after a pause, so that payloads which are always refused cannot renew it.
    return attemptsMade === 0 && (health.probing || dueAt <= (health.pausedUntil ?? 0)) ? 2 : 3;
  };
  const waiting = due
    .toSorted((a, b) => rank(a) - rank(b) || a.dueAt - b.dueAt || a.id - b.id)
    .slice(0, asked);
  // prettier-ignore
  return {
    rules, inFlight, health, calls, pausedByHandUntil, lastSuccessAt, lastFailureAt, at, asked, nextDueAt,
    waiting,
    oldest: waiting.some(({ id }) => id === oldest?.id) ? undefined : oldest,
    cutShort: due.length >= asked,
    used: false, woken: false, outdated: false, disableBecause: undefined,
  };
}

export function afterSend<Delivery extends Pending>(
  lane: Lane<Delivery>,
  request: Request<Delivery>,
): Lane<Delivery> {
  const gone = new Set([...request.deliveries, ...request.heldBack]);
  const waiting = lane.waiting.filter((delivery) => !gone.has(delivery));
  return { ...lane, waiting, inFlight: [...lane.inFlight, request], used: true };
}

/** For deliveries that end without a request. One that expires keeps the message of its last attempt. */
export function verdictsUnsent<Delivery extends Pending>(
  failed: Delivery[],
  failureReason: FailureReason,
): Verdict<Delivery>[] {
  return failed.map((delivery) => {
    const keepsMessage = failureReason === 'expired' && delivery.attemptsMade > 0;
    const errorMessage = keepsMessage ? undefined : WHY_UNSENT[failureReason];
    return {
      delivery,
      sent: false,
      status: 'failure',
      failureReason,
      errorMessage,
      failures: delivery.failures,
    };
  });
}

/** There is an answer for each delivery. They share `random`, in [0, 1), so that they come due again together. */
export function afterAnswers<Delivery extends Pending>(
  lane: Lane<Delivery>,
  request: Request<Delivery>,
  answers: Answer[],
  now: number,
  random: number,
): { lane: Lane<Delivery>; verdicts: Verdict<Delivery>[] } {
  const { deliveries, heldBack } = request;
  const [first] = deliveries as [Delivery];
  // The answer for the request as a whole, which is a success if the receiver took any of it.
  const overall = answers.find(({ kind }) => kind === 'taken') ?? (answers[0] as Answer);
  const failsAgain = overall.kind === 'retry' && overall.afterMs === undefined && isRetry(first);
  const splits =
    failsAgain && deliveries.length > 1 && receiverIsUp(first, lane) && !sendsOnce(lane.rules.retry);

  function judge(delivery: Delivery, answer: Answer, sent: boolean): Verdict<Delivery> {
    const [{ kind, failures }, windowEnd] = [delivery, windowEndOf(delivery, lane.rules)];
    const policy = lane.rules.retry;
    const outcome = decideOutcome(answer, {
      policy,
      test: kind !== 'event',
      failures,
      windowLeftMs: windowEnd - now,
      random,
    });
    if (answer.kind === 'taken') return { delivery, sent, status: 'success', failures };
    const spendsRetry = outcome.status === 'retrying' && !outcome.excused;
    return {
      delivery,
      sent,
      status: outcome.status,
      errorMessage: answer.error,
      failureReason: outcome.status === 'failure' ? outcome.reason : undefined,
      failures: spendsRetry || outcome.status === 'failure' ? failures + 1 : failures,
      // A retry that would fall after the window comes due as it ends, and expires then.
      retryAt: spendsRetry ? Math.min(Math.ceil(now + outcome.delayMs), windowEnd) : undefined,
      batchLimit: answer.kind === 'split' ? Math.ceil(deliveries.length / 2) : delivery.batchLimit,
    };
  }

  const sharesFailure = !splits && (overall.kind === 'retry' || overall.kind === 'slow down');
  const verdicts = [
    ...deliveries.map((it, index) =>
      judge(it, splits ? { kind: 'split', error: overall.error } : answers[index]!, true),
    ),
    ...(sharesFailure ? heldBack.map((delivery) => judge(delivery, overall, false)) : []),
  ];
  const retrying = verdicts.filter(({ status }) => status === 'retrying');
  const backInLine =
    retrying.some(({ retryAt }) => retryAt === undefined) || (heldBack.length > 0 && !sharesFailure);
  const nextDueAt = Math.min(lane.nextDueAt ?? Infinity, ...retrying.map(({ retryAt }) => retryAt ?? now));
  const health = first.kind === 'event' ? healthAfter(lane, overall, now, random) : lane.health;
  const { rateLimit } = lane.rules;
  return {
    verdicts,
    lane: {
      ...lane,
      health,
      calls: rateLimit ? logCall(lane.calls, rateLimit, now) : lane.calls,
      lastSuccessAt: overall.kind === 'taken' ? now : lane.lastSuccessAt,
      lastFailureAt: overall.kind === 'taken' ? lane.lastFailureAt : now,
      waiting: lane.rules.ordered ? withoutPrevious(lane.waiting, verdicts) : lane.waiting,
      inFlight: lane.inFlight.filter((other) => other !== request),
      nextDueAt: nextDueAt === Infinity ? undefined : nextDueAt,
      outdated: lane.outdated || backInLine,
      disableBecause:
        lane.disableBecause ?? (first.kind === 'event' ? whyDisable(lane, health, overall, now) : undefined),
    },
  };
}

/** A delivery that has ended holds the next of its key back no longer. The verdicts are in the order of each key. */
function withoutPrevious<Delivery extends Pending>(waiting: Delivery[], verdicts: Verdict[]): Delivery[] {
  const ended = new Map<number | undefined, number | undefined>();
  const pendingAt = (id?: number): number | undefined => (ended.has(id) ? ended.get(id) : id);
  for (const { delivery, status } of verdicts)
    if (status !== 'retrying') ended.set(delivery.id, pendingAt(delivery.previous));
  return waiting.map((it) => (ended.has(it.previous) ? { ...it, previous: ended.get(it.previous) } : it));
}

/** A request counts once, and only if its answer says something about the receiver. */
function healthAfter({ health, rules }: Lane, answer: Answer, now: number, random: number): Health {
  switch (answer.kind) {
    case 'taken':
      return afterSuccess(health, now, rules.concurrency);
    case 'slow down':
      return afterSlowDown(health, (times) => slowDownDelay(rules.retry, times, answer.afterMs, random), now);
    case 'refused':
      return { ...health, failingSince: health.failingSince ?? now };
    case 'retry':
    case 'gone':
      return afterFailure(health, rules.pause, now);
    default:
      return health;
  }
}

function whyDisable(before: Lane, health: Health, answer: Answer, now: number): string | undefined {
  if (answer.kind === 'gone') return answer.why;
  const { failingSince } = health;
  if (answer.kind === 'taken' || health === before.health || failingSince === undefined) return undefined;
  if (now - failingSince < (before.rules.disableAfterMs ?? Infinity)) return undefined;
  return `Every attempt has failed since ${new Date(failingSince).toISOString()}. The last: ${answer.error}`;
}
