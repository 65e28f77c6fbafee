import type { Webhook } from '@hooklane/core';
import type { Result } from '@hooklane/store';
import type { Context } from '../context.ts';

const MESSAGES = { success: 'Delivered', retrying: 'An attempt failed', failure: 'A delivery failed' };

/** Logs and counts what was recorded. Nothing of the request or the response but its status goes here. */
export function observe(
  { logger, metrics }: Context,
  webhook: Webhook | undefined,
  results: Result[],
  now: number,
  pausedUntil?: number,
): void {
  for (const { attempt, verdicts } of results) {
    if (attempt) {
      const result = verdicts[0]?.status === 'success' ? 'success' : (attempt.errorKind ?? 'refused');
      metrics.attempts.inc({ result }, verdicts.filter(({ sent }) => sent).length);
      metrics.attemptSeconds.observe(attempt.durationMs / 1000);
    }
    for (const { delivery, sent, status, failureReason: reason, errorMessage, retryAt } of verdicts) {
      if (status !== 'retrying') metrics.deliveries.inc({ status, reason: reason ?? '' });
      if (status === 'success') metrics.deliverySeconds.observe((now - delivery.event.createdAt) / 1000);
      logger.log({
        level: status === 'success' ? 'info' : 'warn',
        message: MESSAGES[status],
        webhook: webhook?.uuid,
        eventId: delivery.event.key,
        deliveryId: delivery.uuid,
        attempt: sent ? delivery.attemptsMade + 1 : undefined,
        statusCode: attempt?.statusCode,
        durationMs: attempt?.durationMs,
        error: attempt?.errorKind && errorMessage,
        retryInMs: status === 'retrying' ? Math.max(0, Math.round((retryAt ?? now) - now)) : undefined,
        reason,
      });
    }
  }
  if (pausedUntil === undefined) return;
  metrics.pauses.inc();
  logger.warn('A webhook is paused', { webhook: webhook?.uuid, until: new Date(pausedUntil) });
}
