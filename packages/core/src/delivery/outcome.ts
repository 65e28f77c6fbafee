import { type Exchange, faultOfAnswer } from '../network/index.ts';
import type { DeliveryOptions } from '../webhooks/webhook.ts';
import type { FailureReason } from './delivery.ts';
import {
  requestedDelay,
  retryDelay,
  type RetryPolicy,
  sendsOnce,
  SHORTEST_REQUESTED_DELAY_MS,
} from './retry-policy.ts';

export type Outcome =
  | { status: 'success' }
  /** `excused` marks a failure that was not the receiver's, and so counts against neither it nor the schedule. */
  | { status: 'retrying'; delayMs: number; excused?: boolean }
  | { status: 'failure'; reason: FailureReason };

export interface Circumstances {
  policy: RetryPolicy;
  options?: DeliveryOptions;
  test: boolean;
  honoursGone: boolean;
  /** Failed attempts before this one. */
  failures: number;
  /** Until the garbage-collection window ends. */
  windowLeftMs: number;
  now: number;
  /** In [0, 1). */
  random: number;
}

export function decideOutcome(exchange: Exchange, circumstances: Circumstances): Outcome {
  const { response, error } = exchange;
  const { policy, options, test, honoursGone, failures, windowLeftMs, now, random } = circumstances;
  if (faultOfAnswer(options, policy.successCodes, exchange) === undefined) return { status: 'success' };
  if (error?.kind === 'blocked' || error?.kind === 'template')
    return { status: 'failure', reason: error.kind };
  if (test) return { status: 'failure', reason: 'exhausted' };
  if (response?.status === 410 && honoursGone) return { status: 'failure', reason: 'gone' };
  if (response && options?.finalCodes?.includes(response.status))
    return { status: 'failure', reason: 'rejected' };
  // A reset destroys its kept-alive connection, so these excuses run out with the pool.
  if ((error?.kind === 'aborted' || error?.reusedConnection) && !sendsOnce(policy))
    return { status: 'retrying', delayMs: 0, excused: true };
  if (windowLeftMs <= 0) return { status: 'failure', reason: 'expired' };

  const planned = retryDelay(policy, failures + 1, random);
  if (planned === undefined) return { status: 'failure', reason: 'exhausted' };
  const requested = requestedDelay(policy, response?.headers['retry-after'], now);
  const delayMs =
    requested === undefined ? planned : Math.max(requested, Math.min(planned, SHORTEST_REQUESTED_DELAY_MS));
  return { status: 'retrying', delayMs };
}
