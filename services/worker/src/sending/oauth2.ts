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

/** What to change for each error of RFC 6749 and RFC 8707. Anything else in a refusal might echo a secret. */
const ADVICE = new Map([
  ['invalid_request', 'it may need a further parameter, such as resource, in request.oauth2.params'],
  ['invalid_target', 'check audience, or resource in request.oauth2.params'],
  ['invalid_scope', 'check request.oauth2.scope'],
  ['invalid_grant', 'check that the client is enabled and its secret has not expired'],
  ['unauthorized_client', 'allow this client the client_credentials grant'],
  ['unsupported_grant_type', 'allow this client the client_credentials grant'],
  ['invalid_client', undefined],
]);

/** A webhook's TLS credentials go to the token endpoint too, which may bind the token to them. */
export interface TokenClient {
  oauth2: OAuth2Credentials;
  tls: TlsCredentials | undefined;
  /** The host of the webhook's URL, which alone `tls.serverName` is about. */
  receiver: string;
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
      const { token, lifetimeMs } = readToken(await call(tokenRequest(client), deadline), client.oauth2);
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
    const key = keyOf(client);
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
      const key = keyOf(client);
      if (tokens.peek(key) === token) tokens.delete(key);
    },
  };
}

function keyOf({ oauth2, tls }: TokenClient): string {
  return fingerprint(oauth2) + fingerprint(tls);
}

function tokenRequest({ oauth2, tls, receiver }: TokenClient): OutgoingRequest {
  const { tokenUrl, clientId, clientSecret, scope, audience, params = {}, authMethod } = oauth2;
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
  for (const [name, value] of Object.entries(params)) form.set(name, value);
  if (authMethod === 'body') {
    form.set('client_id', clientId);
    form.set('client_secret', clientSecret);
  } else {
    // Section 2.3.1 has both parts URL-encoded first, unlike ordinary Basic authentication.
    const pair = [clientId, clientSecret]
      .map(authMethod === 'basic-raw' ? String : encodeURIComponent)
      .join(':');
    headers.authorization = `Basic ${Buffer.from(pair).toString('base64')}`;
  }
  const own = tls?.serverName && url.host !== receiver ? { ...tls, serverName: undefined } : tls;
  return { method: 'POST', url, headers, body: Buffer.from(form.toString()), tls: own };
}

function adviceFor(status: number, error: unknown, oauth2: OAuth2Credentials): string | undefined {
  const advice = ADVICE.get(error as string);
  if (advice) return advice;
  if (status >= 300 && status < 400) return 'redirects are not followed, so change request.oauth2.tokenUrl';
  if (status === 404 || status === 405) return 'check request.oauth2.tokenUrl';
  if (![400, 401, 403].includes(status)) return undefined;
  const { clientId, clientSecret, authMethod = 'basic' } = oauth2;
  const wasEncoded =
    authMethod === 'basic' && encodeURIComponent(clientId + clientSecret) !== clientId + clientSecret;
  const other = wasEncoded
    ? 'basic-raw if the server does not form-decode them, or to body'
    : authMethod === 'body'
      ? 'basic'
      : 'body';
  return `check clientId and clientSecret, or set request.oauth2.authMethod to ${other}`;
}

function readToken(
  { status, body }: ReceivedResponse,
  oauth2: OAuth2Credentials,
): { token: string; lifetimeMs: number } {
  const { access_token: token, expires_in: expiresIn, error } = membersOf(body);
  if (status < 200 || status > 299) {
    const cause = ADVICE.has(error as string) ? ` (${error as string})` : '';
    const advice = adviceFor(status, error, oauth2);
    throw new SendFailure('oauth2', `the server answered ${status}${cause}${advice ? `: ${advice}` : ''}`);
  }
  if (typeof token !== 'string' || !/^[ -~]+$/.test(token)) {
    throw new SendFailure('oauth2', 'the answer is not JSON with a usable access_token');
  }
  // Some servers send the number as a string.
  const lifetimeMs = Number(expiresIn ?? NaN) * 1000;
  return { token, lifetimeMs: Number.isFinite(lifetimeMs) ? lifetimeMs : DEFAULT_LIFETIME_MS };
}

/** Some servers answer with a form. */
function membersOf(text: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(text)) as Record<string, unknown>;
  } catch {
    return Object.fromEntries(new URLSearchParams(text.trim()));
  }
}
