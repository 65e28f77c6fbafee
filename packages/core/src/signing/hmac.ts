import { createHmac } from 'node:crypto';

export const HMAC_ALGORITHMS = ['md5', 'sha1', 'sha256', 'sha512'] as const;
export const HMAC_ENCODINGS = ['hex', 'base64'] as const;

/** A plain HMAC of the body, in one header. */
export interface HmacScheme {
  algorithm: (typeof HMAC_ALGORITHMS)[number];
  header: string;
  encoding: (typeof HMAC_ENCODINGS)[number];
  prefix: string;
}

export const DEFAULT_HMAC: HmacScheme = {
  algorithm: 'sha256',
  header: 'X-Signature',
  encoding: 'hex',
  prefix: '',
};

export function hmacSignature(
  { algorithm, encoding, prefix }: HmacScheme,
  secret: string,
  body: Buffer,
): string {
  return prefix + createHmac(algorithm, secret).update(body).digest(encoding);
}
