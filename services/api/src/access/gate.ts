import { ConfigurationError } from '@hooklane/core';
import type { Settings } from '@hooklane/runtime';
import type { Request } from 'express';
import { LRUCache } from 'lru-cache';
import { HttpError } from '../http/errors.ts';
import type { Route } from '../http/route.ts';
import type { Services } from '../services.ts';
import { authorise, type Caller } from './caller.ts';
import { createCounter } from './counter.ts';
import {
  createIdentifier,
  type Credentials,
  credentialsIn,
  hasCredentials,
  LOCAL,
  looksLikeApiKey,
  looksLikePortalToken,
} from './credentials.ts';
import { isLoopback, refuseCrossOriginWrite, refuseForeignHost } from './local.ts';

const MOST_FAILED_SIGN_INS = 20;
const SIGN_IN_WINDOW_MS = 60_000;

const NOBODY: Caller = { name: 'anonymous', scopes: [] };
const PUBLIC_READER: Caller = { name: 'anonymous', scopes: ['read'] };

/** Says who is calling, or throws if they may not use the route. */
export type Gate = (route: Route, request: Request) => Promise<Caller>;

export function checkExposure(settings: Settings): void {
  if (hasCredentials(settings) || settings.auth === 'off' || isLoopback(settings.host)) return;
  throw new ConfigurationError(
    `HOST is ${settings.host}, where others can reach the API, and it has no credentials: set HOOKLANE_ADMIN_KEY, or HOOKLANE_AUTH=off`,
  );
}

export function createGate({ settings, db }: Services): Gate {
  const open = !hasCredentials(settings);
  const identify = createIdentifier(settings, db);
  const failures = createCounter(MOST_FAILED_SIGN_INS, SIGN_IN_WINDOW_MS);
  const requests = settings.keyRateLimit ? createCounter(settings.keyRateLimit, 1000) : undefined;
  const signedIn = new LRUCache<string, true>({ max: 10_000 });

  // An address that keeps guessing learns nothing from a right guess either. It keeps the use of generated keys,
  // which cannot be guessed, and of what it has signed in with before, so one bad client cannot lock out its neighbours.
  async function signIn(credentials: Credentials, request: Request): Promise<Caller> {
    const caller = await identify(credentials);
    if (caller?.keyId) return caller;
    // Customers' pages outlive their links all the time, and that must not count against their address.
    if (!caller && looksLikePortalToken(credentials))
      throw unauthorised(request, 'This portal link has expired or been revoked', 'ask for a new one');
    const address = request.ip ?? '';
    const wait = failures.secondsToWait(address);
    if (caller && (wait === 0 || signedIn.has(`${address} ${caller.name}`))) {
      signedIn.set(`${address} ${caller.name}`, true);
      return caller;
    }
    if (wait > 0) throw tooMany('Too many failed sign-ins', wait);
    failures.count(address);
    throw unauthorised(request, 'The credentials are not valid');
  }

  async function authenticate(request: Request): Promise<Caller> {
    const { authorization } = request.headers;
    const credentials = authorization === undefined ? undefined : credentialsIn(authorization);
    // Clients of an open Pact Broker often send credentials that it never looks at.
    const ours = credentials && (looksLikeApiKey(credentials) || looksLikePortalToken(credentials));
    const presented = ours || !open ? credentials : undefined;
    // A browser adds Basic credentials by itself, and never a bearer token.
    if (!presented || presented.username !== undefined) refuseCrossOriginWrite(request, settings.baseUrl);
    if (presented) return signIn(presented, request);
    if (!open) return settings.publicRead ? PUBLIC_READER : NOBODY;
    if (settings.auth !== 'off') refuseForeignHost(request, settings.baseUrl);
    return LOCAL;
  }

  return async (route, request) => {
    const { scope } = route;
    if (scope === 'public') return NOBODY;
    const caller = await authenticate(request);
    if (caller === NOBODY || (caller === PUBLIC_READER && scope !== 'any' && scope !== 'read'))
      throw unauthorised(request, 'Credentials are needed');
    authorise(caller, route);
    if (requests && caller.keyId) {
      const wait = requests.secondsToWait(caller.keyId);
      if (wait > 0)
        throw tooMany(
          `This key is past HOOKLANE_KEY_RATE_LIMIT, ${settings.keyRateLimit} requests a second`,
          wait,
        );
      requests.count(caller.keyId);
    }
    return caller;
  };
}

function unauthorised(
  request: Request,
  reason: string,
  advice = 'send "Authorization: Bearer KEY"',
): HttpError {
  // A Basic challenge to a page's script would open the browser's own sign-in box.
  const scheme = request.headers['sec-fetch-dest'] === 'empty' ? 'Bearer' : 'Basic';
  return new HttpError(401, `${reason}: ${advice}`, {
    'www-authenticate': `${scheme} realm="Restricted area"`,
  });
}

function tooMany(reason: string, seconds: number): HttpError {
  return new HttpError(429, `${reason}: try again in ${seconds} s`, { 'retry-after': String(seconds) });
}
