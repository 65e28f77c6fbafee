import { createHmac } from 'node:crypto';

export const HMAC_ALGORITHMS = ['md5', 'sha1', 'sha256', 'sha512'] as const;
export const HMAC_ENCODINGS = ['hex', 'base64'] as const;

/** An HMAC in one header. */
export interface HmacScheme {
  algorithm: (typeof HMAC_ALGORITHMS)[number];
  header: string;
  encoding: (typeof HMAC_ENCODINGS)[number];
  prefix: string;
  /** What is signed, with `{body}`, `{timestamp}` and `{id}`. Default: the body. */
  content?: string;
  /** What follows the prefix, with `{signature}`, `{timestamp}` and `{id}`. Default: the signature. */
  format?: string;
  /** A header that carries the timestamp by itself. */
  timestampHeader?: string;
}

/** What a signature may cover. */
export interface Signed {
  id: string;
  /** Seconds since the epoch. */
  timestamp: string;
  body: Buffer;
}

export const DEFAULT_HMAC: HmacScheme = {
  algorithm: 'sha256',
  header: 'X-Signature',
  encoding: 'hex',
  prefix: '',
};

export function hmacSignature(scheme: HmacScheme, secret: string, signed: Signed): string {
  const { algorithm, encoding, prefix, content = '{body}', format = '{signature}' } = scheme;
  const hmac = createHmac(algorithm, secret);
  content
    .split(/\{(id|timestamp|body)\}/)
    .forEach((piece, index) => hmac.update(index % 2 === 1 ? signed[piece as keyof Signed] : piece));
  const values = { ...signed, signature: hmac.digest(encoding) };
  return (
    prefix +
    format.replace(
      /\{(id|timestamp|signature)\}/g,
      (_, name: 'id' | 'timestamp' | 'signature') => values[name],
    )
  );
}
