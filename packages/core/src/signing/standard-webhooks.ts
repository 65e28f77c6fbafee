import { createHmac, randomBytes } from 'node:crypto';
import type { Signed } from './hmac.ts';

const PREFIX = 'whsec_';
const BASE64 = /^(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$/;

/** 24 bytes, the shortest key that the specification allows. */
const SHORTEST_KEY_CHARS = 32;

export function newStandardSecret(): string {
  return PREFIX + randomBytes(32).toString('base64');
}

export function standardSecretFault(secret: string): string | undefined {
  const key = secret.slice(PREFIX.length);
  return !secret.startsWith(PREFIX) || (key !== '' && BASE64.test(key))
    ? undefined
    : `must be base64 after ${PREFIX}`;
}

/** Receivers' libraries decode a base64 key with or without its prefix. Any other text is its own key. */
function keyOf(secret: string): Buffer {
  if (secret.startsWith(PREFIX)) return Buffer.from(secret.slice(PREFIX.length), 'base64');
  return Buffer.from(secret, secret.length >= SHORTEST_KEY_CHARS && BASE64.test(secret) ? 'base64' : 'utf8');
}

export function standardContent({ id, timestamp, body }: Signed): Buffer {
  return Buffer.concat([Buffer.from(`${id}.${timestamp}.`), body]);
}

export function standardSignature(secret: string, signed: Signed): string {
  return `v1,${createHmac('sha256', keyOf(secret)).update(standardContent(signed)).digest('base64')}`;
}
