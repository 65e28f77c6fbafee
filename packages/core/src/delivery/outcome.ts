import type { Answer } from './answer.ts';
import type { FailureReason } from './delivery.ts';
import { agreedDelay, type RetryPolicy, sendsOnce } from './retry-policy.ts';

export type Outcome =
  | { status: 'success' }
  /** `excused` marks a failure that was not the delivery's. It goes again at once, and spends no retry. */
  | { status: 'retrying'; delayMs: number; excused?: boolean }
  | { status: 'failure'; reason: FailureReason };

export interface Circumstances {
  policy: RetryPolicy;
  test: boolean;
  /** Failed attempts before this one. */
  failures: number;
  /** Until the garbage-collection window ends. */
  windowLeftMs: number;
  /** In [0, 1). */
  random: number;
}

export function decideOutcome(answer: Answer, circumstances: Circumstances): Outcome {
  const { policy, test, failures, windowLeftMs, random } = circumstances;
  if (answer.kind === 'taken') return { status: 'success' };
  if (answer.kind === 'not sent') return { status: 'failure', reason: answer.reason };
  if (test) return { status: 'failure', reason: 'exhausted' };
  if (answer.kind === 'gone') return { status: 'failure', reason: 'gone' };
  if (answer.kind === 'refused') return { status: 'failure', reason: 'rejected' };
  if (answer.kind === 'split' || (answer.kind === 'interrupted' && !sendsOnce(policy)))
    return { status: 'retrying', delayMs: 0, excused: true };
  if (windowLeftMs <= 0) return { status: 'failure', reason: 'expired' };

  const delayMs = agreedDelay(policy, failures + 1, 'afterMs' in answer ? answer.afterMs : undefined, random);
  return delayMs === undefined ? { status: 'failure', reason: 'exhausted' } : { status: 'retrying', delayMs };
}
