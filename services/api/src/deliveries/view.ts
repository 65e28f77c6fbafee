import {
  attemptsRemaining,
  DELIVERY_STATUSES,
  FAILURE_REASONS,
  isPending,
  OneOf,
  policyFor,
  Strict,
} from '@hooklane/core';
import type { Settings } from '@hooklane/runtime';
import type { DeliveryRecord } from '@hooklane/store';
import { type Static, Type } from '@sinclair/typebox';
import { Links, OneOfOrNull, pactTime, path, TextOrNull, Time, TimeOrNull, timeOrNull } from '../http/hal.ts';
import { eventUrl } from '../events/view.ts';
import { requestName, webhookUrl } from '../webhooks/view.ts';

export const DeliveryView = Strict(
  {
    uuid: Type.String(),
    deliveryId: Type.String({ description: 'An increasing integer.' }),
    name: Type.Optional(Type.String({ description: "The webhook's method and host, unless it is deleted." })),
    status: OneOf(DELIVERY_STATUSES),
    failureReason: OneOfOrNull(FAILURE_REASONS),
    errorMessage: TextOrNull,
    attemptsMade: Type.Integer(),
    attemptsRemaining: Type.Integer(),
    nextAttemptAt: TimeOrNull,
    triggerType: OneOf(['resource_creation', 'user']),
    test: Type.Boolean(),
    eventId: Type.String(),
    eventName: Type.String(),
    target: TextOrNull,
    webhookUuid: Type.String(),
    webhookDescription: TextOrNull,
    triggeredAt: Type.String({ format: 'date-time', description: '`createdAt` in whole seconds.' }),
    createdAt: Time,
    requeuedAt: Type.Optional(
      Type.String({ format: 'date-time', description: 'When it was last retried by hand or replayed.' }),
    ),
    finishedAt: TimeOrNull,
    _links: Links,
  },
  { title: 'Delivery' },
);

export function deliveryUrl(base: string, uuid: string): string {
  return base + path`/triggered-webhooks/${uuid}`;
}

export function deliveryView(
  delivery: DeliveryRecord,
  settings: Settings,
  base: string,
): Static<typeof DeliveryView> {
  const { uuid, status, attemptsMade, eventId, eventName, target, createdAt, webhook } = delivery;
  const name = webhook.request && requestName(webhook.request);
  const href = deliveryUrl(base, uuid);
  const test = delivery.kind !== 'event';
  return {
    uuid,
    deliveryId: delivery.id,
    name,
    status,
    failureReason: delivery.failureReason ?? null,
    errorMessage: delivery.errorMessage ?? null,
    attemptsMade,
    attemptsRemaining: remainingOf(delivery, settings),
    nextAttemptAt: timeOrNull(delivery.nextAttemptAt),
    triggerType: test ? 'user' : 'resource_creation',
    test,
    eventId,
    eventName,
    target: target ?? null,
    webhookUuid: webhook.uuid,
    webhookDescription: webhook.description ?? null,
    triggeredAt: pactTime(createdAt),
    createdAt: createdAt.toISOString(),
    requeuedAt: delivery.requeuedAt?.toISOString(),
    finishedAt: timeOrNull(delivery.finishedAt),
    _links: {
      self: { href },
      'pb:logs': { href: `${href}/logs`, title: 'Webhook execution logs', name },
      logs: { href: `${href}/logs` },
      'pb:webhook':
        name === undefined ? undefined : { href: webhookUrl(base, webhook.uuid), title: 'Webhook', name },
      event: { href: eventUrl(base, { id: eventId, target }) },
    },
  };
}

function remainingOf(
  { status, kind, failures, windowStartedAt, nextAttemptAt, webhook }: DeliveryRecord,
  settings: Settings,
): number {
  if (!isPending(status)) return 0;
  if (kind !== 'event') return 1;
  const policy = policyFor(webhook.delivery, settings);
  const next = Math.max(Date.now(), nextAttemptAt?.getTime() ?? 0);
  return attemptsRemaining(policy, failures, windowStartedAt.getTime() + policy.gcWindowMs - next);
}
