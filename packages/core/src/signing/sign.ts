import { dialectOf } from '../dialects/registry.ts';
import type { Secret, WebhookDefinition } from '../webhooks/webhook.ts';
import { DEFAULT_HMAC, type HmacScheme, hmacSignature } from './hmac.ts';
import { standardHeaders, standardSecretFault } from './standard-webhooks.ts';

type Signer = Pick<WebhookDefinition, 'dialect' | 'signature'>;

/** The plain scheme that a webhook signs with, or undefined if it follows Standard Webhooks. */
export function hmacSchemeOf(webhook: Signer): HmacScheme | undefined {
  const dialect = dialectOf(webhook);
  if (!webhook.signature) return dialect.hmac;
  return { ...(dialect.signatureDefaults ?? DEFAULT_HMAC), ...webhook.signature };
}

export function secretFault(webhook: Signer, secret: string): string | undefined {
  return hmacSchemeOf(webhook) ? undefined : standardSecretFault(secret);
}

export function signatureHeaders(
  webhook: Signer & { secret?: Secret },
  deliveryUuid: string,
  body: Buffer | undefined,
  now: number,
): Record<string, string> {
  const { secret } = webhook;
  if (!secret) return {};
  const scheme = hmacSchemeOf(webhook);
  const signed = body ?? Buffer.alloc(0);
  if (scheme) return { [scheme.header.toLowerCase()]: hmacSignature(scheme, secret.value, signed) };
  const previous = secret.previous && secret.previous.until > now ? [secret.previous.value] : [];
  return standardHeaders(
    dialectOf(webhook).headerPrefix ?? 'webhook',
    [secret.value, ...previous],
    deliveryUuid,
    now,
    signed,
  );
}
