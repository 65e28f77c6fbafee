// Turns what happened to a delivery into what is written about it and its lane. No I/O.
import {
  afterFailure,
  afterSuccess,
  type CallLog,
  decideOutcome,
  dialectOf,
  type Exchange,
  type Health,
  isOperational,
  logCall,
  type Outcome,
  type PausePolicy,
  type RetryPolicy,
  throttledUntil,
  type Webhook,
} from '@hooklane/core';
import type { DueDelivery, Step, Verdict } from '@hooklane/store';
import type { Attempt } from './make-attempt.ts';

export type Judgement = Omit<Step, 'lease' | 'release'> & { verdict: Verdict };

/** What a worker knows of a lane while it holds it. */
export interface LaneState {
  webhook: Webhook;
  policy: RetryPolicy;
  pausePolicy: PausePolicy;
  health: Health;
  calls: CallLog;
  /** How far the database's clock may be ahead of the `now` that is reckoned from it. */
  clockLagMs: number;
}

export function windowLeftMs(
  { windowStartedAt }: DueDelivery,
  { gcWindowMs }: RetryPolicy,
  now: number,
): number {
  return windowStartedAt + gcWindowMs - now;
}

export function judgeAttempt(lane: LaneState, due: DueDelivery, attempt: Attempt, now: number): Judgement {
  const { webhook, policy } = lane;
  const { exchange, durationMs, transcript } = attempt;
  const leftMs = windowLeftMs(due, policy, now);
  const outcome = decideOutcome(exchange, {
    policy,
    test: due.kind !== 'event',
    honoursGone: dialectOf(webhook).honoursGone ?? false,
    failures: due.failures,
    windowLeftMs: leftMs,
    now,
    random: Math.random(),
  });
  const blamed = outcome.status !== 'success' && !(outcome.status === 'retrying' && outcome.excused);
  const health = healthAfter(lane, due, outcome, blamed, now);
  const limit = webhook.delivery?.rateLimit;
  const calls = limit && logCall(lane.calls, limit, now + lane.clockLagMs);

  return {
    verdict: {
      uuid: due.uuid,
      revision: due.revision,
      status: outcome.status,
      failureReason: outcome.status === 'failure' ? outcome.reason : undefined,
      errorMessage: outcome.status === 'success' ? undefined : describeFailure(exchange),
      failures: due.failures + Number(blamed),
      // A retry that would fall after the window comes due as it ends, and expires then.
      retryInMs: outcome.status === 'retrying' ? Math.max(0, Math.min(outcome.delayMs, leftMs)) : undefined,
    },
    attempt: {
      number: due.attemptsMade + 1,
      startedAt: now - durationMs,
      durationMs: Math.round(durationMs),
      statusCode: exchange.response?.status,
      errorKind: exchange.error?.kind,
      transcript,
    },
    health: health === lane.health ? undefined : health,
    announcePause: (health.probing && !lane.health.probing && !isOperational(due.event.name)) || undefined,
    rate: calls && rateOf({ webhook, calls }, now),
  };
}

export function rateOf(
  { webhook, calls }: Pick<LaneState, 'webhook' | 'calls'>,
  now: number,
): NonNullable<Step['rate']> {
  return { calls, throttledUntil: throttledUntil(calls, webhook.delivery?.rateLimit, now) };
}

/** For a delivery that ends without a request. */
export function judgeUnsent(
  { uuid, revision, failures }: DueDelivery,
  failureReason: 'expired' | 'exhausted',
  errorMessage?: string,
): Judgement {
  return { verdict: { uuid, revision, failures, status: 'failure', failureReason, errorMessage } };
}

/** Only real deliveries that could have reached the receiver say anything about its health. */
function healthAfter(
  lane: LaneState,
  due: DueDelivery,
  outcome: Outcome,
  blamed: boolean,
  now: number,
): Health {
  if (due.kind !== 'event') return lane.health;
  if (outcome.status === 'success') return afterSuccess(lane.health, now);
  const neverSent = outcome.status === 'failure' && ['blocked', 'template'].includes(outcome.reason);
  return blamed && !neverSent ? afterFailure(lane.health, lane.pausePolicy, now) : lane.health;
}

function describeFailure({ response, error }: Exchange): string {
  if (response) return `The receiver answered with status ${response.status}`;
  return error.message.slice(0, 1000).replaceAll('\0', '').toWellFormed();
}
