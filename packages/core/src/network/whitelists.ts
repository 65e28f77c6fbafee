import { parseUrl } from '../parse-url.ts';
import type { HostWhitelist } from './host-whitelist.ts';

export interface Whitelists {
  schemes: string[];
  methods: string[];
  hosts: HostWhitelist;
  /** Refusals do not list the hosts, which may be other tenants'. */
  unlisted?: boolean;
}

/** Why the URL's scheme or host is refused, or nothing if both are allowed. */
export function checkUrl(whitelists: Whitelists, url: URL): string | undefined {
  const { schemes } = whitelists;
  const scheme = url.protocol.slice(0, -1);
  if (!schemes.some((allowed) => allowed.toLowerCase() === scheme)) {
    return refusal(`scheme must be ${schemes.join(', ')}`, scheme, 'HOOKLANE_SCHEME_WHITELIST');
  }
  return checkHost(whitelists, url.hostname);
}

/** A Host header picks the site on a shared server, so it is held to the whitelist as a URL's host is. */
export function checkHostHeader(whitelists: Whitelists, value: string): string | undefined {
  const url = /^([\w.-]+|\[[\da-f:.]+\])(:\d+)?$/i.test(value) ? parseUrl(`http://${value}`) : undefined;
  return url ? checkHost(whitelists, url.hostname) : 'must be a host name in ASCII, and perhaps a port';
}

function checkHost({ hosts, unlisted }: Whitelists, hostname: string): string | undefined {
  if (hosts.allows(hostname)) return undefined;
  const list = hosts.entries.map((entry) => (entry.startsWith('/') ? entry : `"${entry}"`)).join(', ');
  return refusal(
    `host must be in the whitelist${unlisted ? '' : ` ${list}`}`,
    hostname,
    'HOOKLANE_HOST_WHITELIST',
  );
}

/** Why the method is refused, or nothing if it is allowed. */
export function checkMethod({ methods }: Whitelists, method: string): string | undefined {
  const wanted = method.toUpperCase();
  if (methods.some((allowed) => allowed.toUpperCase() === wanted)) return undefined;
  const rule = `must be ${methods.length > 1 ? 'one of ' : ''}${methods.join(', ')}`;
  return refusal(rule, wanted, 'HOOKLANE_METHOD_WHITELIST');
}

/** The first two sentences are the Pact Broker's, which its clients' users search for. */
function refusal(rule: string, value: string, setting: string): string {
  return `${rule}. See /doc/webhooks#whitelist for more information. To allow ${value}, add it to ${setting}.`;
}

export type ShowResponses = 'whitelisted' | 'always' | 'never';

/** Where any host may be called, showing responses would let a webhook read pages on its owner's behalf. */
export function mayShowResponses(setting: ShowResponses, hostWhitelist: string[]): boolean {
  return setting === 'always' || (setting === 'whitelisted' && hostWhitelist.length > 0);
}
