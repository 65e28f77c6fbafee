// A browser can reach loopback on behalf of any page that it shows. These checks tell it from a local caller.
import { isInNetworks, parseAddress, parseNetworks, parseUrl } from '@hooklane/core';
import type { Request } from 'express';
import { HttpError } from '../http/errors.ts';

const LOOPBACK = parseNetworks(['127.0.0.0/8', '::1']);

export function isLoopback(host: string): boolean {
  if (host === '127.0.0.1' || /^(.+\.)?localhost\.?$/i.test(host)) return true;
  const address = parseAddress(host);
  return address !== undefined && isInNetworks(address, LOOPBACK);
}

/** A page can point its own name at 127.0.0.1, but its requests then carry that name. */
export function refuseForeignHost(request: Request, baseUrl: string | undefined): void {
  const host = (request.headers.host ?? '').replace(/:\d*$/, '');
  if (isLoopback(host) || (baseUrl && new URL(baseUrl).hostname === host.toLowerCase())) return;
  throw new HttpError(
    403,
    'Without credentials, the Host header must be localhost: set HOOKLANE_ADMIN_KEY to serve other names',
  );
}

export function refuseCrossOriginWrite(request: Request, baseUrl: string | undefined): void {
  if (request.method === 'GET' || request.method === 'HEAD') return;
  const { origin, 'sec-fetch-site': site = 'none' } = request.headers;
  const own = [request.host, baseUrl && new URL(baseUrl).host];
  const foreign = origin !== undefined && !(parseUrl(origin) && own.includes(new URL(origin).host));
  if (foreign || !['none', 'same-origin'].includes(site)) {
    throw new HttpError(
      403,
      'A page of another origin may not write here, unless it sends a key as a bearer token',
    );
  }
}
