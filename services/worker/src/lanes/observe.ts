import type { Webhook } from '@hooklane/core';
import type { DueDelivery } from '@hooklane/store';
import type { Context } from '../context.ts';
import type { Judgement } from './judge.ts';

const MESSAGES = { success: 'Delivered', retrying: 'An attempt failed', failure: 'A delivery failed' };

/** Logs and counts what was recorded. Nothing of the request or the response but its status goes here. */
export function observe(
  { logger, metrics }: Context,
  webhook: Webhook,
  { uuid, event }: DueDelivery,
  { verdict, attempt, health }: Judgement,
  now: number,
): void {
  const { status, failureReason: reason } = verdict;
  if (attempt) {
    metrics.attempts.inc({ result: status === 'success' ? status : (attempt.errorKind ?? 'refused') });
    metrics.attemptSeconds.observe(attempt.durationMs / 1000);
  }
  if (status !== 'retrying') metrics.deliveries.inc({ status, reason: reason ?? '' });
  if (status === 'success') metrics.deliverySeconds.observe((now - event.createdAt.getTime()) / 1000);

  logger.log({
    level: status === 'success' ? 'info' : 'warn',
    message: MESSAGES[status],
    webhook: webhook.uuid,
    eventId: event.id,
    deliveryId: uuid,
    attempt: attempt?.number,
    statusCode: attempt?.statusCode,
    durationMs: attempt?.durationMs,
    error: attempt?.errorKind && verdict.errorMessage,
    retryInMs: verdict.retryInMs && Math.round(verdict.retryInMs),
    reason,
  });
  if (health?.probing) {
    metrics.pauses.inc();
    logger.warn('A webhook is paused', {
      webhook: webhook.uuid,
      until: new Date(health.pausedUntil as number),
    });
  }
}
