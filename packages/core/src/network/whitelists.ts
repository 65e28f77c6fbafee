import type { HostWhitelist } from './host-whitelist.ts';

export interface Whitelists {
  schemes: string[];
  methods: string[];
  hosts: HostWhitelist;
}

/** Why the URL's scheme or host is refused, or nothing if both are allowed. */
export function checkUrl({ schemes, hosts }: Whitelists, url: URL): string | undefined {
  const scheme = url.protocol.slice(0, -1);
  if (!schemes.some((allowed) => allowed.toLowerCase() === scheme)) {
    return refusal(`scheme must be ${schemes.join(', ')}`, scheme, 'HOOKLANE_SCHEME_WHITELIST');
  }
  if (!hosts.allows(url.hostname)) {
    const list = hosts.entries.map((entry) => (entry.startsWith('/') ? entry : `"${entry}"`)).join(', ');
    return refusal(`host must be in the whitelist ${list}`, url.hostname, 'HOOKLANE_HOST_WHITELIST');
  }
  return undefined;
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
