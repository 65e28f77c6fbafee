import { hash, randomBytes } from 'node:crypto';
import { createBatcher } from '@hooklane/core';
import type { Settings } from '@hooklane/runtime';
import { type ApiKey, findApiKeys, findPortalLink, isOutage, type Queryable } from '@hooklane/store';
import type { Caller } from './caller.ts';

const KEY_PREFIX = 'hl_';
const TOKEN_PREFIX = 'hlp_';

export const newApiKey = (): string => KEY_PREFIX + randomBytes(32).toString('base64url');
export const newPortalToken = (): string => TOKEN_PREFIX + randomBytes(32).toString('base64url');

/** A fast hash is enough for 256 random bits. Comparing hashes also keeps a comparison's time from telling anything. */
export function hashOf(secret: string): string {
  return hash('sha256', secret, 'base64');
}

/**
 * Ties a portal link to the credential from the settings that made it, so that changing the credential ends the link.
 * The token is mixed in, and is not stored, so the database alone gives nothing to test a password against.
 */
export function makerProof(token: string, credentialHash: string): string {
  return hashOf(token + credentialHash);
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

export function looksLikePortalToken({ secret }: Credentials): boolean {
  return secret.startsWith(TOKEN_PREFIX);
}

export function hasCredentials({ adminKey, basicAuth }: Settings): boolean {
  return Boolean(adminKey ?? basicAuth.readWrite ?? basicAuth.readOnly);
}

/** Whoever calls an API that has no credentials. */
export const LOCAL: Caller = { name: 'local', scopes: ['admin'], credentialHash: 'none' };

/** Keys and links are looked up for every request, so that a revoked one stops everywhere at once. */
export function createIdentifier(
  settings: Settings,
  db: Queryable,
): (credentials: Credentials) => Promise<Caller | undefined> {
  const { adminKey, basicAuth } = settings;
  const adminHash = adminKey && hashOf(adminKey);
  const accounts = new Map<string, Caller>();
  for (const [account, scope] of [
    [basicAuth.readOnly, 'read'],
    [basicAuth.readWrite, 'admin'],
  ] as const) {
    if (!account) continue;
    const credentialHash = hashOf(`${account.username}:${account.password}`);
    accounts.set(credentialHash, { name: account.username, scopes: [scope], credentialHash });
  }
  const makers = hasCredentials(settings) ? [adminHash, ...accounts.keys()] : [LOCAL.credentialHash];
  const findKey = createBatcher<string, ApiKey | undefined>({
    flush: (hashes) => findApiKeys(db, hashes),
    capacity: 1000,
    isOutage,
  });

  async function customerWith(token: string): Promise<Caller | undefined> {
    const link = await findPortalLink(db, hashOf(token));
    if (!link) return undefined;
    const { id, target, readOnly, dialect, expiresAt } = link;
    if (!link.keyId && !makers.some((maker) => maker && makerProof(token, maker) === link.makerProof))
      return undefined;
    const portalLink = { id, readOnly, dialect, expiresAt };
    return { name: 'portal link', scopes: [readOnly ? 'read' : 'manage'], target, keyId: id, portalLink };
  }

  return async (credentials) => {
    const { username, secret } = credentials;
    const secretHash = hashOf(secret);
    if (secretHash === adminHash) return { name: 'admin key', scopes: ['admin'], credentialHash: adminHash };
    const account = username === undefined ? undefined : accounts.get(hashOf(`${username}:${secret}`));
    if (account) return account;
    if (looksLikePortalToken(credentials)) return customerWith(secret);
    const key = looksLikeApiKey(credentials) ? await findKey(secretHash) : undefined;
    return key && { name: key.name, scopes: key.scopes, target: key.target, keyId: key.id };
  };
}
