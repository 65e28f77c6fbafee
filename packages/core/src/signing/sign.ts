import { dialectOf } from '../dialects/registry.ts';
import type { WebhookDefinition } from '../webhooks/webhook.ts';
import { ed25519Signature, PRIVATE_KEY_PREFIX, privateKeyFault } from './ed25519.ts';
import { DEFAULT_HMAC, type HmacScheme, hmacSignature } from './hmac.ts';
import { standardContent, standardSecretFault, standardSignature } from './standard-webhooks.ts';

type Signer = Pick<WebhookDefinition, 'dialect' | 'signature' | 'secret'>;

/** The plain scheme that a webhook signs with, or undefined if it follows Standard Webhooks. */
export function hmacSchemeOf(webhook: Signer): HmacScheme | undefined {
  const dialect = dialectOf(webhook);
  if (!webhook.signature) return dialect.hmac;
  if (webhook.signature.algorithm === 'ed25519') return undefined;
  return { ...(dialect.signatureDefaults ?? DEFAULT_HMAC), ...webhook.signature } as HmacScheme;
}

/** Whether the webhook would sign with this secret as an Ed25519 key. */
export function usesEd25519(webhook: Signer, secret = webhook.secret?.value): boolean {
  if (webhook.signature) return webhook.signature.algorithm === 'ed25519';
  return Boolean(dialectOf(webhook).keyNamesAlgorithm && secret?.startsWith(PRIVATE_KEY_PREFIX));
}

export function secretFault(webhook: Signer, secret: string): string | undefined {
  if (usesEd25519(webhook, secret)) return privateKeyFault(secret);
  return hmacSchemeOf(webhook) ? undefined : standardSecretFault(secret);
}

/** In lower case. */
export function signatureHeaderName(webhook: Signer): string {
  return hmacSchemeOf(webhook)?.header.toLowerCase() ?? `${headerPrefixOf(webhook)}-signature`;
}

export function headerPrefixOf(webhook: Pick<Signer, 'dialect'>): string {
  return dialectOf(webhook).headerPrefix ?? 'webhook';
}

export function signatureHeaders(
  webhook: Signer,
  id: string,
  body: Buffer | undefined,
  now: number,
): Record<string, string> {
  const { secret } = webhook;
  if (!secret) return {};
  const signed = { id, timestamp: String(Math.floor(now / 1000)), body: body ?? Buffer.alloc(0) };
  const scheme = hmacSchemeOf(webhook);
  if (scheme) {
    const headers = { [scheme.header.toLowerCase()]: hmacSignature(scheme, secret.value, signed) };
    if (scheme.timestampHeader) headers[scheme.timestampHeader.toLowerCase()] = signed.timestamp;
    if (scheme.content?.includes('{id}')) headers[`${headerPrefixOf(webhook)}-id`] = id;
    return headers;
  }

  // During a rotation, a receiver that knows either key accepts the request.
  const keys =
    secret.previous && secret.previous.until > now ? [secret.value, secret.previous.value] : [secret.value];
  const signatures = keys.map((key) =>
    usesEd25519(webhook, key) && key.startsWith(PRIVATE_KEY_PREFIX)
      ? ed25519Signature(key, standardContent(signed))
      : standardSignature(key, signed),
  );
  const prefix = headerPrefixOf(webhook);
  return {
    [`${prefix}-id`]: id,
    [`${prefix}-timestamp`]: signed.timestamp,
    [`${prefix}-signature`]: signatures.join(' '),
  };
}
