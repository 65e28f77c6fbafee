import { DEFAULT_DIALECT, DIALECTS } from '../dialects/registry.ts';
import { DEFAULT_HMAC, HMAC_ALGORITHMS, HMAC_ENCODINGS, hmacSignature } from './hmac.ts';
import { standardSignature } from './standard-webhooks.ts';

export interface SignedRequest {
  /** Names are lower case. */
  headers: Record<string, string | string[] | undefined>;
  body: Buffer;
  secret: string;
}

/**
 * Finds whichever signature a request carries and checks it, or gives undefined if there is none.
 * This is for looking at requests on a laptop; a real receiver should use the SDK's `verify`.
 */
export function verifySignature({
  headers,
  body,
  secret,
}: SignedRequest): { scheme: string; valid: boolean } | undefined {
  const header = (name: string): string => String(headers[name.toLowerCase()] ?? '');
  if (header('webhook-signature')) {
    const expected = standardSignature(secret, header('webhook-id'), header('webhook-timestamp'), body);
    return { scheme: DEFAULT_DIALECT, valid: header('webhook-signature').split(' ').includes(expected) };
  }
  const name = Object.keys(headers).find((candidate) => /signature|digest|hmac/.test(candidate));
  if (name === undefined) return undefined;
  const dialect = Object.entries(DIALECTS).find(([, { hmac }]) => hmac?.header.toLowerCase() === name);
  const valid = HMAC_ALGORITHMS.some((algorithm) =>
    HMAC_ENCODINGS.some((encoding) =>
      header(name).endsWith(hmacSignature({ ...DEFAULT_HMAC, algorithm, encoding }, secret, body)),
    ),
  );
  return { scheme: dialect?.[0] ?? `HMAC in ${name}`, valid };
}
