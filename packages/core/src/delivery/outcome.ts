import type { Exchange } from '../network/index.ts';
import type { FailureReason } from './delivery.ts';
import { requestedDelay, retryDelay, type RetryPolicy } from './retry-policy.ts';

export type Outcome =
  | { status: 'success' }
  /** `excused` marks a failure that was not the receiver's, and so counts against neither it nor the schedule. */
  | { status: 'retrying'; delayMs: number; excused?: boolean }
  | { status: 'failure'; reason: FailureReason };

export interface Circumstances {
  policy: RetryPolicy;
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

/** A Retry-After of zero must not turn retries into a tight loop. */
const SHORTEST_REQUESTED_DELAY_MS = 1000;

export function decideOutcome({ response, error }: Exchange, circumstances: Circumstances): Outcome {
  const { policy, test, honoursGone, failures, windowLeftMs, now, random } = circumstances;
  if (response && policy.successCodes.includes(response.status)) return { status: 'success' };
  if (error?.kind === 'blocked' || error?.kind === 'template')
    return { status: 'failure', reason: error.kind };
  if (test) return { status: 'failure', reason: 'exhausted' };
  if (response?.status === 410 && honoursGone) return { status: 'failure', reason: 'gone' };
  // A reset destroys its kept-alive connection, so these excuses run out with the pool.
  if (error?.kind === 'aborted' || error?.reusedConnection)
    return { status: 'retrying', delayMs: 0, excused: true };
  if (windowLeftMs <= 0) return { status: 'failure', reason: 'expired' };

  const planned = retryDelay(policy, failures + 1, random);
  if (planned === undefined) return { status: 'failure', reason: 'exhausted' };
  const requested = requestedDelay(policy, response?.headers['retry-after'], now);
  const delayMs =
    requested === undefined ? planned : Math.max(requested, Math.min(planned, SHORTEST_REQUESTED_DELAY_MS));
  return { status: 'retrying', delayMs };
}
