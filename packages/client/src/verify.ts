import { createHmac, timingSafeEqual } from 'node:crypto';
import type { WebhookDefinition } from './api/index.ts';
import { VerificationError } from './errors.ts';

type Scheme = Required<NonNullable<WebhookDefinition['signature']>>;

export interface SignedRequest extends Pick<WebhookDefinition, 'dialect' | 'signature'> {
  /** The webhook's secret, or several while you change from one to another. */
  secret: string | readonly string[];
  /** Node's `request.headers`, a `Headers`, or any object, whatever the case of its names. */
  headers: { get(name: string): string | null } | Record<string, string | string[] | undefined>;
  /** Exactly as it arrived: never JSON that was parsed and written again. */
  body: string | Uint8Array | ArrayBuffer;
  /** How far a Standard Webhooks timestamp may lie from `now`. Default: 300. */
  toleranceSeconds?: number;
  /** In milliseconds since the epoch. Default: the present. */
  now?: number;
}

const PLAIN: Scheme = { algorithm: 'sha256', header: 'X-Signature', encoding: 'hex', prefix: '' };

/** The dialects without a scheme here follow Standard Webhooks. */
const SCHEMES: Record<NonNullable<SignedRequest['dialect']>, Scheme | undefined> = {
  standard: undefined,
  pact: undefined,
  svix: undefined,
  cloudevents: undefined,
  launchpad: { ...PLAIN, algorithm: 'sha1', header: 'X-Hub-Signature', prefix: 'sha1=' },
  phabricator: { ...PLAIN, header: 'X-Phabricator-Webhook-Signature' },
  cloudcms: { ...PLAIN, algorithm: 'md5', header: 'X-CLOUDCMS-SIGNATURE' },
};

const BASE64 = /^(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$/;

/** Returns if the request was signed with the secret, and throws a `VerificationError` if not. */
export function verify(request: SignedRequest): void {
  const { dialect = 'standard', signature } = request;
  if (!Object.hasOwn(SCHEMES, dialect)) {
    throw new TypeError(`dialect must be one of: ${Object.keys(SCHEMES).join(', ')}`);
  }
  // Anyone can sign with an empty key, which is what a variable that is not set would come to.
  const secrets = [request.secret].flat();
  if (
    secrets.length === 0 ||
    secrets.some((secret) => typeof secret !== 'string' || /^(whsec_)?$/.test(secret))
  ) {
    throw new TypeError('secret must be a string that is not empty, or a list of such strings');
  }
  const body = bytesOf(request.body);
  const scheme = signature
    ? { ...(dialect === 'cloudcms' ? SCHEMES.cloudcms! : PLAIN), ...signature }
    : SCHEMES[dialect];
  if (!scheme) return verifyStandard(request, secrets, body);

  const { algorithm, header, encoding, prefix } = scheme;
  requireMatch(
    [headerOf(request, header)],
    // HTTP drops the spaces at the start of a header's value.
    secrets.map((secret) => prefix.trimStart() + createHmac(algorithm, secret).update(body).digest(encoding)),
  );
}

function verifyStandard(request: SignedRequest, secrets: string[], body: Uint8Array): void {
  const { toleranceSeconds = 300, now = Date.now() } = request;
  const signatures = headerOf(request, 'webhook-signature').split(' ');
  const timestamp = headerOf(request, 'webhook-timestamp');
  const head = `${headerOf(request, 'webhook-id')}.${timestamp}.`;
  requireMatch(
    signatures,
    secrets.map(
      (secret) => `v1,${createHmac('sha256', keyOf(secret)).update(head).update(body).digest('base64')}`,
    ),
  );
  if (!(Math.abs(now / 1000 - Number(timestamp)) <= toleranceSeconds)) {
    throw new VerificationError(
      'timestamp',
      `The request was signed more than ${toleranceSeconds} s from now`,
    );
  }
}

/** A key of 24 bytes or more in base64 is decoded, with or without its prefix. Other text is its own key. */
function keyOf(secret: string): Uint8Array {
  const encoded = secret.startsWith('whsec_') || (secret.length >= 32 && BASE64.test(secret));
  const key = encoded ? Buffer.from(secret.replace(/^whsec_/, ''), 'base64') : Buffer.from(secret);
  if (key.length === 0) throw new TypeError('secret must be base64 after whsec_');
  return key;
}

function bytesOf(body: SignedRequest['body']): Uint8Array {
  if (typeof body === 'string') return Buffer.from(body);
  if (ArrayBuffer.isView(body)) return body;
  if (typeof body?.byteLength === 'number') return new Uint8Array(body);
  throw new TypeError('body must be the bytes or the text that arrived. In Express, use express.raw()');
}

function headerOf({ headers }: SignedRequest, name: string): string {
  const value =
    typeof headers.get === 'function'
      ? headers.get(name)
      : (Object.entries(headers).find(([key]) => key.toLowerCase() === name.toLowerCase())?.[1] as unknown);
  if (!value) throw new VerificationError('missing_header', `The request has no ${name} header`);
  return [value].flat().join(' ');
}

/** The time that this takes depends on lengths alone, which are no secret. */
function requireMatch(given: string[], expected: string[]): void {
  const same = (a: Buffer, b: Buffer): boolean => a.length === b.length && timingSafeEqual(a, b);
  if (given.some((a) => expected.some((b) => same(Buffer.from(a), Buffer.from(b))))) return;
  throw new VerificationError('wrong_signature', 'The signature does not fit the body and the secret');
}
