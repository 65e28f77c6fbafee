import type { StoredEvent } from '../events/event.ts';

export const DELIVERY_STATUSES = ['not_run', 'retrying', 'success', 'failure'] as const;
export type DeliveryStatus = (typeof DELIVERY_STATUSES)[number];

export const FAILURE_REASONS = [
  'expired',
  'exhausted',
  'disabled',
  'deleted',
  'blocked',
  'gone',
  'template',
  'rejected',
  'cancelled',
  'erased',
] as const;
export type FailureReason = (typeof FAILURE_REASONS)[number];

/** A ping and an execute are tests: they go first, and are tried once. Only an execute runs on a disabled webhook. */
export type DeliveryKind = 'event' | 'ping' | 'execute';

/** One event for one webhook: all that is needed to build its request. */
export interface Delivery {
  uuid: string;
  /** An increasing integer. */
  id: string;
  event: StoredEvent;
  test: boolean;
  /** See `triggersOf`. */
  triggers?: string[];
  /** The W3C trace context that the event arrived with. */
  traceparent?: string;
}

export function isPending(status: DeliveryStatus): boolean {
  return status === 'not_run' || status === 'retrying';
}
