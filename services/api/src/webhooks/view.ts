import {
  type Condition,
  type FieldErrors,
  type JsonText,
  MASK,
  maskCredentials,
  parseUrlTemplate,
  type PartyScope,
  RawJson,
  type RequestTemplate,
  safeRequest,
  Strict,
  WebhookSchema,
} from '@hooklane/core';
import type { StoredWebhook } from '@hooklane/store';
import { Type } from '@sinclair/typebox';
import { type Caller, may } from '../access/caller.ts';
import { type Link, Links, pactTime, path, Time } from '../http/hal.ts';

export const Warnings = Type.Optional(
  Type.Unsafe<FieldErrors>({
    type: 'object',
    additionalProperties: Type.Array(Type.String()),
    description:
      'After a save or a preview: what was accepted, but is probably not what was meant, by member.',
  }),
);

export const WebhookView = Strict(
  {
    uuid: Type.String(),
    ...WebhookSchema.properties,
    disabledReason: Type.Optional(Type.String({ description: 'Why Hooklane disabled it, if it did.' })),
    warnings: Warnings,
    createdAt: Time,
    updatedAt: Type.Optional(Time),
    _links: Links,
  },
  { title: 'Webhook' },
);

/** What to call a webhook that has no description, as in `POST example.org`. */
export function requestName({ method, url }: RequestTemplate): string {
  const parsed = parseUrlTemplate(url);
  return typeof parsed === 'string' ? method : `${method} ${parsed.hostname}`;
}

export function webhookName({
  description,
  request,
}: Pick<StoredWebhook, 'description' | 'request'>): string {
  return description || requestName(request);
}

export function webhookUrl(base: string, uuid: string): string {
  return base + path`/webhooks/${uuid}`;
}

/** What this gives to a caller who may manage the webhook can be PUT back. */
export function webhookView(webhook: StoredWebhook, caller: Caller, base: string): object {
  const { uuid, enabled, dialect, subscription, secret, signature, delivery, createdAt, updatedAt } = webhook;
  const { target, consumer, provider, firehose, events, rules, gitRefPattern } = subscription;
  const request = (may(caller, 'manage') ? maskCredentials : safeRequest)(webhook.request);
  const [created, updated] = [pactTime(createdAt), pactTime(updatedAt ?? createdAt)];
  return {
    uuid,
    description: webhookName(webhook),
    consumer,
    provider,
    enabled,
    disabledReason: webhook.disabledReason,
    dialect,
    target,
    firehose,
    gitRefPattern,
    request: { ...request, body: raw(request.body) },
    events: events?.map((name) => ({ name })),
    rules: rules?.map(({ id, match, conditions }) => ({
      id,
      match,
      conditions: conditions.map(conditionView),
    })),
    secret: secret && MASK,
    signature,
    delivery: delivery && { ...delivery, successWhen: delivery.successWhen?.map(conditionView) },
    createdAt: created,
    updatedAt: updated === created ? undefined : updated,
    _links: linksOf(webhook, base),
  };
}

function conditionView({ field, operator, value }: Condition): object {
  return { field, operator, value: raw(value) };
}

function raw(json: JsonText | undefined): RawJson | undefined {
  return json === undefined ? undefined : new RawJson(json);
}

function linksOf(webhook: StoredWebhook, base: string): Record<string, Link | undefined> {
  const href = webhookUrl(base, webhook.uuid);
  // Within a target, names are the tenant's own, and there is no pacticipant to link to.
  const { consumer, provider } = webhook.subscription.target === undefined ? webhook.subscription : {};
  return {
    self: { title: webhookName(webhook), href },
    'pb:execute': {
      title:
        'Test the execution of the webhook with the latest matching pact or verification by sending a POST request to this URL',
      href: `${href}/execute`,
    },
    ...partyLink('Consumer', consumer, base),
    ...partyLink('Provider', provider, base),
    'pb:pact-webhooks':
      consumer?.name && provider?.name
        ? {
            title: `All webhooks for consumer ${consumer.name} and provider ${provider.name}`,
            href: base + path`/webhooks/provider/${provider.name}/consumer/${consumer.name}`,
          }
        : undefined,
    'pb:webhooks': { title: 'All webhooks', href: `${base}/webhooks` },
  };
}

function partyLink(title: string, scope: PartyScope | undefined, base: string): Record<string, Link> {
  const relation = `pb:${title.toLowerCase()}`;
  const { name, label } = scope ?? {};
  if (name) return { [relation]: { title, name, href: base + path`/pacticipants/${name}` } };
  if (!label) return {};
  return {
    [`${relation}s`]: {
      title: `${title}s by label`,
      name: label,
      href: base + path`/pacticipants/label/${label}`,
    },
  };
}
