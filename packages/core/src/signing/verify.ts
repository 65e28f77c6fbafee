import { DIALECT_NAMES, DIALECTS } from '../dialects/registry.ts';
import { isEd25519Signature, PUBLIC_KEY_PREFIX } from './ed25519.ts';
import { DEFAULT_HMAC, HMAC_ALGORITHMS, HMAC_ENCODINGS, hmacSignature } from './hmac.ts';
import { headerPrefixOf } from './sign.ts';
import { standardContent, standardSignature } from './standard-webhooks.ts';

export interface SignedRequest {
  /** Names are lower case. */
  headers: Record<string, string | string[] | undefined>;
  body: Buffer;
  /** Or the public key. */
  secret: string;
}

/** What plain schemes commonly sign. */
const CONTENTS = [
  '{body}',
  '{timestamp}.{body}',
  '{timestamp}:{body}',
  'v0:{timestamp}:{body}',
  '{timestamp}{body}',
  '{id}.{timestamp}.{body}',
];

/**
 * Finds whichever signature a request carries and checks it, or gives undefined if there is none.
 * This is for looking at requests on a laptop; a real receiver should use the SDK's `verify`.
 */
export function verifySignature({
  headers,
  body,
  secret,
}: SignedRequest): { scheme: string; valid: boolean } | undefined {
  const header = (name = ''): string => String(headers[name] ?? '');
  const named = (pattern: RegExp): string | undefined =>
    Object.keys(headers).find((name) => pattern.test(name));
  const family = DIALECT_NAMES.find((dialect) => header(`${headerPrefixOf({ dialect })}-signature`));
  if (family) {
    const prefix = headerPrefixOf({ dialect: family });
    const signed = { id: header(`${prefix}-id`), timestamp: header(`${prefix}-timestamp`), body };
    const fits = (signature: string): boolean =>
      secret.startsWith(PUBLIC_KEY_PREFIX)
        ? isEd25519Signature(signature, secret, standardContent(signed))
        : signature === standardSignature(secret, signed);
    const valid = header(`${prefix}-signature`).split(' ').some(fits);
    return { scheme: family, valid };
  }

  const name = named(/^(?!.*timestamp).*(signature|digest|hmac|\bsig\b)/);
  if (name === undefined) return undefined;
  const dialect = Object.entries(DIALECTS).find(([, { hmac }]) => hmac?.header.toLowerCase() === name);
  const timestamp = /\b\d{10}\b/.exec(header(name))?.[0] ?? header(named(/timestamp/));
  const signed = { id: header(named(/^(webhook|svix)-id$/)), timestamp, body };
  const valid = CONTENTS.some((content) =>
    HMAC_ALGORITHMS.some((algorithm) =>
      HMAC_ENCODINGS.some((encoding) =>
        header(name).includes(
          hmacSignature({ ...DEFAULT_HMAC, algorithm, encoding, content }, secret, signed),
        ),
      ),
    ),
  );
  return { scheme: dialect?.[0] ?? `HMAC in ${name}`, valid };
}
