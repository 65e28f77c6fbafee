import { Strict } from '@hooklane/core';
import type { Counts, LaneStatus } from '@hooklane/store';
import { type Static, Type } from '@sinclair/typebox';
import { TimeOrNull, timeOrNull } from '../http/hal.ts';

export const CountsView = Strict(
  { not_run: Type.Integer(), retrying: Type.Integer(), success: Type.Integer(), failure: Type.Integer() },
  { title: 'Counts', description: 'Stored deliveries by status.' },
);

export const StatusView = Strict(
  {
    paused: Type.Boolean(),
    pausedByHand: Type.Boolean(),
    pausedUntil: TimeOrNull,
    slowedUntil: TimeOrNull,
    failingSince: TimeOrNull,
    pending: Type.Integer(),
    oldestPendingAt: TimeOrNull,
    lastSuccessAt: TimeOrNull,
    lastFailureAt: TimeOrNull,
    counts: CountsView,
  },
  { title: 'WebhookStatus' },
);

export function countsView({ notRun, retrying, success, failure }: Counts): Static<typeof CountsView> {
  return { not_run: notRun, retrying, success, failure };
}

export function statusView(status: LaneStatus): Static<typeof StatusView> {
  return {
    paused: status.paused,
    pausedByHand: status.pausedByHand,
    pausedUntil: timeOrNull(status.pausedUntil),
    slowedUntil: timeOrNull(status.slowedUntil),
    failingSince: timeOrNull(status.failingSince),
    pending: status.notRun + status.retrying,
    oldestPendingAt: timeOrNull(status.oldestPendingAt),
    lastSuccessAt: timeOrNull(status.lastSuccessAt),
    lastFailureAt: timeOrNull(status.lastFailureAt),
    counts: countsView(status),
  };
}
