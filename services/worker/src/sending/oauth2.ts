import {
  type OAuth2Credentials,
  type OutgoingRequest,
  parseUrl,
  type ReceivedResponse,
  type TlsCredentials,
} from '@hooklane/core';
import { LRUCache } from 'lru-cache';
import type { Deadline } from './deadline.ts';
import { classify, SendFailure } from './failure.ts';
import { fingerprint } from './secure-contexts.ts';

const DEFAULT_LIFETIME_MS = 5 * 60_000;
const RENEW_EARLY_MS = 30_000;
/** The errors of RFC 6749, section 5.2. Anything else in a refusal might echo a secret. */
const STANDARD_ERROR = /^(invalid_(request|client|grant|scope)|unauthorized_client|unsupported_grant_type)$/;

/** A webhook's TLS credentials go to the token endpoint too, which may bind the token to them. */
export interface TokenClient {
  oauth2: OAuth2Credentials;
  tls: TlsCredentials | undefined;
}

export interface Tokens {
  get(client: TokenClient, deadline: Deadline): Promise<string>;
  /** Forgets a token that a receiver has refused. */
  drop(client: TokenClient, token: string): void;
}

type Call = (request: OutgoingRequest, deadline: Deadline) => Promise<ReceivedResponse>;

export function createTokens(call: Call): Tokens {
  const tokens = new LRUCache<string, string>({ max: 10_000 });
  const pending = new Map<string, Promise<string>>();

  async function fetchToken(key: string, client: TokenClient, deadline: Deadline): Promise<string> {
    try {
      const { token, lifetimeMs } = readToken(await call(tokenRequest(client), deadline));
      const ttl = Math.floor(Math.max(lifetimeMs - RENEW_EARLY_MS, lifetimeMs / 2));
      if (ttl > 0) tokens.set(key, token, { ttl });
      return token;
    } catch (error) {
      const { kind, message, reusedConnection } = classify(error, 'its server');
      const keepsKind = kind === 'blocked' || kind === 'timeout' || kind === 'aborted';
      throw new SendFailure(
        keepsKind ? kind : 'oauth2',
        `OAuth2 token request: ${message}`,
        reusedConnection,
      );
    }
  }

  async function get(client: TokenClient, deadline: Deadline): Promise<string> {
    const key = fingerprint(client);
    const cached = tokens.get(key);
    if (cached) return cached;

    const shared = pending.get(key);
    if (!shared) {
      const own = fetchToken(key, client, deadline).finally(() => pending.delete(key));
      pending.set(key, own);
      return own;
    }
    try {
      return await deadline.race(shared);
    } catch (error) {
      deadline.throwIfEnded();
      // The send that was fetching the token ran out of time. This one has some left.
      const { kind } = error as SendFailure;
      if (kind === 'timeout' || kind === 'aborted') return get(client, deadline);
      throw error;
    }
  }

  return {
    get,
    drop(client, token) {
      const key = fingerprint(client);
      if (tokens.peek(key) === token) tokens.delete(key);
    },
  };
}

function tokenRequest({ oauth2, tls }: TokenClient): OutgoingRequest {
  const { tokenUrl, clientId, clientSecret, scope, audience, authMethod } = oauth2;
  const url = parseUrl(tokenUrl);
  if (!url || url.username || url.password) {
    throw new SendFailure('oauth2', 'tokenUrl must be a URL with no user name or password');
  }
  const headers: Record<string, string> = {
    accept: 'application/json',
    'content-type': 'application/x-www-form-urlencoded',
    'user-agent': 'Hooklane',
  };
  const form = new URLSearchParams({ grant_type: 'client_credentials' });
  if (scope) form.set('scope', scope);
  if (audience) form.set('audience', audience);
  if (authMethod === 'body') {
    form.set('client_id', clientId);
    form.set('client_secret', clientSecret);
  } else {
    // Section 2.3.1 has both parts URL-encoded first, unlike ordinary Basic authentication.
    headers.authorization = `Basic ${btoa(`${encodeURIComponent(clientId)}:${encodeURIComponent(clientSecret)}`)}`;
  }
  return { method: 'POST', url, headers, body: Buffer.from(form.toString()), tls };
}

function readToken({ status, body }: ReceivedResponse): { token: string; lifetimeMs: number } {
  const { access_token: token, expires_in: expiresIn, error } = membersOf(body);
  if (status < 200 || status > 299) {
    const cause = typeof error === 'string' && STANDARD_ERROR.test(error) ? ` (${error})` : '';
    throw new SendFailure('oauth2', `the server answered ${status}${cause}`);
  }
  if (typeof token !== 'string' || !/^[ -~]+$/.test(token)) {
    throw new SendFailure('oauth2', 'the answer is not JSON with a usable access_token');
  }
  // Some servers send the number as a string.
  const lifetimeMs = Number(expiresIn ?? NaN) * 1000;
  return { token, lifetimeMs: Number.isFinite(lifetimeMs) ? lifetimeMs : DEFAULT_LIFETIME_MS };
}

function membersOf(json: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(json)) as Record<string, unknown>;
  } catch {
    return {};
  }
}
