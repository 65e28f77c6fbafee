// Standard Webhooks' `v1a`: the sender keeps a `whsk_` key, and receivers need only its `whpk_` half.
import { createPrivateKey, createPublicKey, type KeyObject, randomBytes, sign, verify } from 'node:crypto';
import { LRUCache } from 'lru-cache';

export const PRIVATE_KEY_PREFIX = 'whsk_';
export const PUBLIC_KEY_PREFIX = 'whpk_';

const KEY_BYTES = 32;

/** What stands before a bare key in the DER forms that Node reads (RFC 8410). */
const PKCS8_HEAD = Buffer.from('302e020100300506032b657004220420', 'hex');
const SPKI_HEAD = Buffer.from('302a300506032b6570032100', 'hex');

/** Reading a key takes ten times as long as signing with it. */
const privateKeys = new LRUCache<string, KeyObject>({
  max: 10_000,
  memoMethod: (secret) => privateKeyFrom(bytesOf(secret).subarray(0, KEY_BYTES)),
});

function bytesOf(key: string): Buffer {
  return Buffer.from(key.slice(key.indexOf('_') + 1), 'base64');
}

function privateKeyFrom(seed: Buffer): KeyObject {
  return createPrivateKey({ key: Buffer.concat([PKCS8_HEAD, seed]), format: 'der', type: 'pkcs8' });
}

function publicBytesOf(key: KeyObject): Buffer {
  return createPublicKey(key).export({ format: 'der', type: 'spki' }).subarray(SPKI_HEAD.length);
}

/** The seed and then the public key, as libsodium and Svix write one. */
export function newPrivateKey(): string {
  const seed = randomBytes(KEY_BYTES);
  return PRIVATE_KEY_PREFIX + Buffer.concat([seed, publicBytesOf(privateKeyFrom(seed))]).toString('base64');
}

export function privateKeyFault(secret: string): string | undefined {
  const bytes = bytesOf(secret);
  if (!/^whsk_[A-Za-z0-9+/]+={0,2}$/.test(secret) || ![KEY_BYTES, 2 * KEY_BYTES].includes(bytes.length))
    return `must be an Ed25519 private key: ${PRIVATE_KEY_PREFIX} and then 32 or 64 bytes in base64`;
  const stated = bytes.subarray(KEY_BYTES);
  return stated.length === 0 || stated.equals(publicBytesOf(privateKeys.memo(secret)))
    ? undefined
    : 'is not an Ed25519 key pair: its second half is not the public key of its first';
}

export function publicKeyOf(secret: string): string {
  return PUBLIC_KEY_PREFIX + publicBytesOf(privateKeys.memo(secret)).toString('base64');
}

export function ed25519Signature(secret: string, content: Buffer): string {
  return `v1a,${sign(null, content, privateKeys.memo(secret)).toString('base64')}`;
}

export function isEd25519Signature(signature: string, publicKey: string, content: Buffer): boolean {
  const bytes = bytesOf(publicKey);
  if (!signature.startsWith('v1a,') || bytes.length !== KEY_BYTES) return false;
  const key = createPublicKey({ key: Buffer.concat([SPKI_HEAD, bytes]), format: 'der', type: 'spki' });
  return verify(null, content, key, Buffer.from(signature.slice('v1a,'.length), 'base64'));
}
