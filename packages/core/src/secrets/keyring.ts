import { createCipheriv, createDecipheriv, createHmac, randomBytes } from 'node:crypto';
import { ConfigurationError } from '../errors.ts';

/**
 * Encryption at rest, with AES-256-GCM. A sealed value is
 *
 *     format (1) | key id (4) | salt (16) | nonce (12) | ciphertext | tag (16)
 *
 * Every attempt record is sealed, which is more messages than random nonces allow under one key. So each
 * process derives its own key from a random salt, and counts its nonces.
 */
export interface Keyring {
  /** The ids of the keys, in hex. The first one seals. */
  ids: [string, ...string[]];
  seal(content: string | Buffer): Buffer;
  open(sealed: Buffer): string;
  openBytes(sealed: Buffer): Buffer;
  /** The same for the same text under the first key, and of no help in guessing the text without it. */
  digest(text: string): Buffer;
}

const FORMAT = 1;
const [ID_AT, SALT_AT, NONCE_AT, TEXT_AT] = [1, 5, 21, 33];
const TAG_BYTES = 16;

export class UnknownKeyError extends ConfigurationError {
  constructor(id: string) {
    super(
      `Stored data is encrypted with a key (id ${id}) that HOOKLANE_ENCRYPTION_KEY does not hold: add that key to the list`,
    );
  }
}

export function createKeyring(keys: Buffer[]): Keyring {
  const [first, ...others] = keys;
  if (!first) {
    throw new ConfigurationError(
      'HOOKLANE_ENCRYPTION_KEY is required: 32 bytes in base64, such as the output of `openssl rand -base64 32`',
    );
  }
  const keysById = new Map(keys.map((key) => [idOf(key), key]));
  const salt = randomBytes(NONCE_AT - SALT_AT);
  const sealingKey = derive(first, salt);
  const header = Buffer.concat([Buffer.of(FORMAT), Buffer.from(idOf(first), 'hex'), salt], TEXT_AT);
  const nonce = header.subarray(NONCE_AT);
  let sealedCount = 0;

  const digestKey = derive(first, 'digest');

  function openBytes(sealed: Buffer): Buffer {
    if (sealed[0] !== FORMAT || sealed.length < TEXT_AT + TAG_BYTES) {
      throw new Error('An encrypted value is damaged, or was written by a later version');
    }
    const id = keyIdOf(sealed);
    const key = keysById.get(id);
    if (!key) throw new UnknownKeyError(id);
    const openingKey = derive(key, sealed.subarray(SALT_AT, NONCE_AT));
    const decipher = createDecipheriv('aes-256-gcm', openingKey, sealed.subarray(NONCE_AT, TEXT_AT));
    decipher.setAuthTag(sealed.subarray(-TAG_BYTES));
    return Buffer.concat([decipher.update(sealed.subarray(TEXT_AT, -TAG_BYTES)), decipher.final()]);
  }

  return {
    ids: [idOf(first), ...others.map(idOf)],
    seal(content) {
      nonce.writeUIntBE(++sealedCount, 6, 6);
      const cipher = createCipheriv('aes-256-gcm', sealingKey, nonce);
      return Buffer.concat([header, cipher.update(content), cipher.final(), cipher.getAuthTag()]);
    },
    open: (sealed) => openBytes(sealed).toString(),
    openBytes,
    digest: (text) => derive(digestKey, text),
  };
}

export function keyIdOf(sealed: Buffer): string {
  return sealed.toString('hex', ID_AT, SALT_AT);
}

function derive(key: Buffer, label: Buffer | string): Buffer {
  return createHmac('sha256', key).update(label).digest();
}

function idOf(key: Buffer): string {
  return derive(key, 'key id').toString('hex', 0, SALT_AT - ID_AT);
}
