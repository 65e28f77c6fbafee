import { TimeOrNull } from '@hooklane/api/host';
import { type DeliveryStatus, OneOf } from '@hooklane/core';
import type { DeliveryRecord } from '@hooklane/store';
import { Type } from '@sinclair/typebox';

/** Each at the place of its number. */
export const STATUSES = ['success', 'pending', 'fail', 'sending', 'canceled'] as const;
export type Status = (typeof STATUSES)[number];

const OF_DELIVERY: Record<DeliveryStatus, Status> = {
  success: 'success',
  not_run: 'pending',
  failure: 'fail',
  retrying: 'sending',
};

export const STATUS_FILTER = {
  status: Type.Optional(Type.Integer({ minimum: 0, maximum: STATUSES.length - 1 })),
  expanded_statuses: Type.Optional(Type.Boolean({ description: 'Tells `canceled` from `fail`.' })),
};

export const STATUS = { status: Type.Integer(), statusText: OneOf(STATUSES) };
export const PROGRESS = { ...STATUS, nextAttempt: TimeOrNull };

/** Older SDKs cannot read `canceled`, so it is only for those that ask. */
export function statusOf(
  { status, failureReason }: Pick<DeliveryRecord, 'status' | 'failureReason'>,
  expanded = false,
): Status {
  return expanded && failureReason === 'cancelled' ? 'canceled' : OF_DELIVERY[status];
}

export function statusView(status: Status): object {
  return { status: STATUSES.indexOf(status), statusText: status };
}

export function progressView(delivery: DeliveryRecord, expanded?: boolean): object {
  return { ...statusView(statusOf(delivery, expanded)), nextAttempt: delivery.nextAttemptAt ?? null };
}
