// Svix's members, to and from a webhook's definition. What Svix has no member for stays as it is.
import { type Call, webhookView } from '@hooklane/api/host';
import {
  elements,
  type JsonText,
  Name,
  type RateLimit,
  SecretSchema,
  Strict,
  type Subscription,
  textOf,
  toJson,
  type WebhookInput,
} from '@hooklane/core';
import type { StoredWebhook } from '@hooklane/store';
import { Type } from '@sinclair/typebox';
import { changed, type Given, Metadata, Rate, refuse, Text } from '../frame/input.ts';

const { Optional } = Type;

export const Headers = Type.Unsafe<Record<string, string>>({
  type: 'object',
  additionalProperties: { type: 'string' },
});

export const Channels = Type.Array(Name(), { minItems: 1, maxItems: 100 });

export const EndpointIn = Strict(
  {
    url: Type.String(),
    uid: Optional(Name()),
    description: Optional(Text),
    disabled: Optional(Type.Boolean()),
    eventTypes: Optional(
      Type.Array(Name(), { minItems: 1, description: 'Also taken as filterTypes. Default: all.' }),
    ),
    channels: Optional(Channels),
    headers: Optional(Headers),
    metadata: Optional(Metadata),
    secret: Optional(SecretSchema),
    throttleRate: Optional(Rate),
    version: Optional(Type.Literal(1, { description: 'Older SDKs always send it.' })),
  },
  { title: 'SvixEndpointIn' },
);

export const EndpointPatch = Type.Partial(EndpointIn, { title: 'SvixEndpointPatch' });

export type EndpointChange = Given<typeof EndpointPatch>;

const CHANNELS_RULE = 'channels';

export function eventTypesOf({ firehose, events }: Subscription): string[] | undefined {
  return firehose ? undefined : events;
}

export function channelsOf({ rules }: Subscription): string[] | undefined {
  const value = rules?.find(({ id }) => id === CHANNELS_RULE)?.conditions[0]?.value;
  return value && Array.from(elements(value), textOf);
}

export function rateLimitOf(rate: number | undefined): RateLimit | undefined {
  return rate === undefined ? undefined : { max: rate, perSeconds: 1 };
}

/** Svix takes a key without its prefix too. */
export function withPrefix(secret: string): string {
  return /^wh(sec|sk|pk)_/.test(secret) ? secret : `whsec_${secret}`;
}

/** As much of a webhook as this caller may see, with its credentials masked. */
export function shownTo({ caller, base }: Call<never>, webhook: StoredWebhook): WebhookInput {
  return webhookView(webhook, caller, base) as WebhookInput;
}

/** The members of a definition that say which events it gets, if the change is about those. */
function subscriptionAfter(
  before: WebhookInput | undefined,
  stored: Subscription | undefined,
  given: EndpointChange,
): Partial<WebhookInput> {
  if (stored && given.eventTypes === undefined && given.channels === undefined) return {};
  const events = changed(given.eventTypes, stored && eventTypesOf(stored));
  const channels = changed(given.channels, stored && channelsOf(stored));
  const others = before?.rules?.filter(({ id }) => id !== CHANNELS_RULE) ?? [];
  // One rule that matches is enough, so beside another this one would limit nothing.
  if (channels && others.length > 0)
    refuse('channels', 'cannot be set on a webhook that has rules of its own');
  const rules: WebhookInput['rules'] = channels
    ? [{ id: CHANNELS_RULE, conditions: [{ field: 'channels', operator: 'any', value: channels }] }]
    : others;
  return { events, rules, firehose: !events && rules.length === 0 };
}

/** What to save, as a caller of the engine's own API would write it. */
export function definitionAfter(
  call: Call<never>,
  stored: StoredWebhook | undefined,
  given: EndpointChange,
  { target, rateLimit }: { target: string; rateLimit?: RateLimit },
): JsonText {
  const before = stored && shownTo(call, stored);
  const delivery = { ...before?.delivery, rateLimit };
  return toJson({
    dialect: 'svix',
    ...before,
    ...subscriptionAfter(before, stored?.subscription, given),
    target,
    description: changed(given.description, stored?.description) ?? '',
    enabled: !changed(given.disabled, stored && !stored.enabled),
    request: {
      ...before?.request,
      url: given.url ?? before?.request.url,
      headers: changed(given.headers, before?.request.headers),
    },
    secret: given.secret ? withPrefix(given.secret) : undefined,
    delivery: Object.values(delivery).some((option) => option !== undefined) ? delivery : undefined,
  });
}

export function svixNameOf(field: string): string {
  return field
    .replace(/^request\./, '')
    .replace(/^events\b/, 'eventTypes')
    .replace(/^rules\b.*/s, 'channels');
}
