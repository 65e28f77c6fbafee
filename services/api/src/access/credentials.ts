import { hash, randomBytes } from 'node:crypto';
import { createBatcher } from '@hooklane/core';
import type { Settings } from '@hooklane/runtime';
import { type ApiKey, findApiKeys, isOutage, type Queryable } from '@hooklane/store';
import type { Caller } from './caller.ts';

const KEY_PREFIX = 'hl_';

export function newApiKey(): string {
  return KEY_PREFIX + randomBytes(32).toString('base64url');
}

/** A fast hash is enough for 256 random bits. Comparing hashes also keeps a comparison's time from telling anything. */
export function hashOf(secret: string): string {
  return hash('sha256', secret, 'base64');
}

export interface Credentials {
  /** A bearer token, or a Basic password. */
  secret: string;
  username?: string;
}

export function credentialsIn(authorization: string): Credentials {
  const [, scheme = '', value = ''] = /^(\w+)\s+(.*)/.exec(authorization.trim()) ?? [];
  if (scheme.toLowerCase() === 'bearer') return { secret: value };
  const pair = scheme.toLowerCase() === 'basic' ? Buffer.from(value, 'base64').toString() : '';
  const colon = pair.indexOf(':');
  return colon === -1 ? { secret: '' } : { username: pair.slice(0, colon), secret: pair.slice(colon + 1) };
}

export function looksLikeApiKey({ secret }: Credentials): boolean {
  return secret.startsWith(KEY_PREFIX);
}

export function hasCredentials({ adminKey, basicAuth }: Settings): boolean {
  return Boolean(adminKey ?? basicAuth.readWrite ?? basicAuth.readOnly);
}

/** Keys are looked up for every request, in shared statements, so that a revoked one stops everywhere at once. */
export function createIdentifier(
  { adminKey, basicAuth: { readWrite, readOnly } }: Settings,
  db: Queryable,
): (credentials: Credentials) => Promise<Caller | undefined> {
  const adminHash = adminKey && hashOf(adminKey);
  const accounts = new Map<string, Caller>();
  for (const [account, scope] of [
    [readOnly, 'read'],
    [readWrite, 'admin'],
  ] as const) {
    if (account)
      accounts.set(hashOf(`${account.username}:${account.password}`), {
        name: account.username,
        scopes: [scope],
      });
  }
  const findKey = createBatcher<string, ApiKey | undefined>({
    flush: (hashes) => findApiKeys(db, hashes),
    capacity: 1000,
    isOutage,
  });

  return async (credentials) => {
    const { username, secret } = credentials;
    const secretHash = hashOf(secret);
    if (secretHash === adminHash) return { name: 'admin key', scopes: ['admin'] };
    const account = username === undefined ? undefined : accounts.get(hashOf(`${username}:${secret}`));
    if (account || !looksLikeApiKey(credentials)) return account;
    const key = await findKey(secretHash);
    return key && { name: key.name, scopes: key.scopes, target: key.target, keyId: key.id };
  };
}
