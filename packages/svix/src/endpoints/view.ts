import { type Call, TextOrNull, Time } from '@hooklane/api/host';
import { Strict } from '@hooklane/core';
import { Type } from '@sinclair/typebox';
import { Metadata } from '../frame/input.ts';
import { channelsOf, eventTypesOf, shownTo } from './definition.ts';
import type { Endpoint } from './store.ts';

export const NamesOrNull = Type.Unsafe<string[] | null>({
  type: ['array', 'null'],
  items: { type: 'string' },
});
const RateOrNull = Type.Unsafe<number | null>({ type: ['integer', 'null'] });

export const RATES = { throttleRate: RateOrNull, rateLimit: RateOrNull };

/** Under its name in newer SDKs, and in older ones. */
export function rateView(rate: number | undefined): object {
  return { throttleRate: rate ?? null, rateLimit: rate ?? null };
}

export const EndpointView = Strict(
  {
    id: Type.String(),
    uid: TextOrNull,
    url: Type.String(),
    description: Type.String(),
    disabled: Type.Boolean(),
    eventTypes: NamesOrNull,
    filterTypes: NamesOrNull,
    channels: NamesOrNull,
    metadata: Metadata,
    ...RATES,
    version: Type.Integer(),
    createdAt: Time,
    updatedAt: Time,
  },
  { title: 'SvixEndpoint' },
);

export function endpointView(call: Call<never>, { webhook, uid, metadata, inheritsRate }: Endpoint): object {
  const { uuid, description = '', enabled, subscription, createdAt, updatedAt = createdAt } = webhook;
  const eventTypes = eventTypesOf(subscription) ?? null;
  const limit = inheritsRate ? undefined : webhook.delivery?.rateLimit;
  return {
    id: uuid,
    uid: uid ?? null,
    url: shownTo(call, webhook).request.url,
    description,
    disabled: !enabled,
    eventTypes,
    filterTypes: eventTypes,
    channels: channelsOf(subscription) ?? null,
    metadata,
    ...rateView(limit && Math.min(Math.ceil(limit.max / limit.perSeconds), 65_535)),
    version: 1,
    createdAt,
    updatedAt,
  };
}
