import { percentEncode, Strict } from '@hooklane/core';
import type { Receipt } from '@hooklane/publishing';
import type { EventSummary } from '@hooklane/store';
import { type Static, Type } from '@sinclair/typebox';
import { Links, path, TextOrNull, Time } from '../http/hal.ts';

const Deliveries = Type.Integer({ description: 'How many webhooks it was queued for.' });

export const Erased = Type.Optional(
  Type.Boolean({ description: 'The payload is erased, and reads `null`.' }),
);

export const ReceiptView = Strict(
  { id: Type.String(), duplicate: Type.Boolean(), deliveries: Deliveries, _links: Links },
  { title: 'Receipt' },
);

export const EventSummaryView = Strict(
  {
    id: Type.String(),
    name: Type.String(),
    target: TextOrNull,
    test: Type.Boolean(),
    erased: Erased,
    deliveries: Deliveries,
    createdAt: Time,
    _links: Links,
  },
  { title: 'EventSummary' },
);

export function eventUrl(base: string, { id, target }: { id: string; target?: string }): string {
  return base + path`/events/${id}` + (target === undefined ? '' : `?target=${percentEncode(target)}`);
}

export function receiptView(receipt: Receipt, base: string): Static<typeof ReceiptView> {
  const { id, duplicate, deliveries } = receipt;
  return { id, duplicate, deliveries, _links: { self: { href: eventUrl(base, receipt) } } };
}

export function eventSummaryView(event: EventSummary, base: string): Static<typeof EventSummaryView> {
  const { id, name, target, test, deliveryCount, createdAt } = event;
  return {
    id,
    name,
    target: target ?? null,
    test,
    erased: event.erasedAt && true,
    deliveries: deliveryCount,
    createdAt: createdAt.toISOString(),
    _links: { self: { href: eventUrl(base, event) } },
  };
}
