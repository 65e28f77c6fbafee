import { createHmac, createPublicKey, timingSafeEqual, verify as verifyBytes } from 'node:crypto';
import type { WebhookDefinition } from './api/index.ts';
import { VerificationError } from './errors.ts';

type Signature = NonNullable<WebhookDefinition['signature']>;
type Scheme = Signature & Required<Pick<Signature, 'algorithm' | 'header' | 'encoding' | 'prefix'>>;

export interface SignedRequest extends Pick<WebhookDefinition, 'dialect' | 'signature'> {
  /** The webhook's secret or its `whpk_` public key, or several while you change from one to another. */
  secret: string | readonly string[];
  /** Node's `request.headers`, a `Headers`, or any object, whatever the case of its names. */
  headers: { get(name: string): string | null } | Record<string, string | string[] | undefined>;
  /** Exactly as it arrived: never JSON that was parsed and written again. */
  body: string | Uint8Array | ArrayBuffer;
  /** How far a signed timestamp may lie from `now`. Default: 300. */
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
  if (scheme && scheme.algorithm !== 'ed25519') verifyPlain(request, scheme, secrets, body);
  else verifyStandard(request, secrets, body);
}

function verifyStandard(request: SignedRequest, secrets: string[], body: Uint8Array): void {
  const prefix = prefixOf(request);
  const signatures = headerOf(request, `${prefix}-signature`).split(' ');
  const timestamp = headerOf(request, `${prefix}-timestamp`);
  const content = Buffer.concat([Buffer.from(`${headerOf(request, `${prefix}-id`)}.${timestamp}.`), body]);
  // A public key must never serve for an HMAC, which anyone could then make.
  const fits = (secret: string): boolean =>
    secret.startsWith('whpk_') || request.signature
      ? hasEd25519Signature(signatures, secret, content)
      : hasSame(signatures, `v1,${createHmac('sha256', keyOf(secret)).update(content).digest('base64')}`);
  requireMatch(secrets.some(fits));
  requireFresh(request, timestamp);
}

function hasEd25519Signature(signatures: string[], publicKey: string, content: Buffer): boolean {
  const bytes = Buffer.from(publicKey.slice('whpk_'.length), 'base64');
  if (!publicKey.startsWith('whpk_') || bytes.length !== 32)
    throw new TypeError('secret must be a public key: whpk_ and then 32 bytes in base64');
  const key = createPublicKey({
    format: 'jwk',
    key: { kty: 'OKP', crv: 'Ed25519', x: bytes.toString('base64url') },
  });
  return signatures.some(
    (signature) =>
      signature.startsWith('v1a,') &&
      verifyBytes(null, content, key, Buffer.from(signature.slice(4), 'base64')),
  );
}

function verifyPlain(request: SignedRequest, scheme: Scheme, secrets: string[], body: Uint8Array): void {
  const {
    algorithm,
    header,
    encoding,
    prefix,
    content = '{body}',
    format = '{signature}',
    timestampHeader,
  } = scheme;
  const values = valuesIn(headerOf(request, header), prefix, format);
  const valueOf = (name: string): string =>
    (values[name] ??= headerOf(
      request,
      (name === 'timestamp' && timestampHeader) || `${prefixOf(request)}-${name}`,
    ));
  const pieces = content
    .split(/\{(id|timestamp|body)\}/)
    .map((piece, index) => (index % 2 === 0 ? piece : piece === 'body' ? body : valueOf(piece)));
  const digestFor = (secret: string): string =>
    pieces.reduce((hmac, piece) => hmac.update(piece), createHmac(algorithm, secret)).digest(encoding);
  requireMatch(secrets.some((secret) => hasSame([values.signature ?? ''], digestFor(secret))));
  if (content.includes('{timestamp}')) requireFresh(request, valueOf('timestamp'));
}

const VALUE_PATTERNS: Record<string, string> = {
  timestamp: '(\\d{1,12})',
  signature: '([\\w+/=]{1,128})',
  id: '([!-~]{1,255})',
};

/** Reads a header by the format that it was written in. */
function valuesIn(header: string, prefix: string, format: string): Record<string, string | undefined> {
  const quote = (text: string): string => text.replace(/\W/g, '\\$&');
  const pieces = format.split(/\{(id|timestamp|signature)\}/);
  // HTTP drops the spaces at either end of a header's value.
  pieces[0] = (prefix + pieces[0]).trimStart();
  pieces.push(pieces.pop()!.trimEnd());
  const pattern = pieces.map((piece, index) => (index % 2 === 0 ? quote(piece) : VALUE_PATTERNS[piece]));
  const found = new RegExp(`^${pattern.join('')}$`).exec(header);
  requireMatch(found !== null);
  return Object.fromEntries(found!.slice(1).map((value, index) => [pieces[2 * index + 1]!, value]));
}

function prefixOf({ dialect }: SignedRequest): string {
  return dialect === 'svix' ? 'svix' : 'webhook';
}

function requireFresh({ toleranceSeconds = 300, now = Date.now() }: SignedRequest, timestamp: string): void {
  if (Math.abs(now / 1000 - Number(timestamp)) <= toleranceSeconds) return;
  throw new VerificationError('timestamp', `The request was signed more than ${toleranceSeconds} s from now`);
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
function hasSame(given: string[], expected: string): boolean {
  const wanted = Buffer.from(expected);
  return given
    .map((text) => Buffer.from(text))
    .some((bytes) => bytes.length === wanted.length && timingSafeEqual(bytes, wanted));
}

function requireMatch(matches: boolean): void {
  if (!matches)
    throw new VerificationError('wrong_signature', 'The signature does not fit the body and the secret');
}
