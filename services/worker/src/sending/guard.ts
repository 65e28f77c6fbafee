import { isIP } from 'node:net';
import { checkAddresses, type Network, withoutBrackets } from '@hooklane/core';
import type { Deadline } from './deadline.ts';
import { codeOf, SendFailure } from './failure.ts';
import type { Resolve } from './resolver.ts';

/** Behind a proxy there may be no DNS at all, and waiting for it must not use up the request's time. */
const PROXIED_LOOKUP_MS = 1_000;

export interface Guard {
  /** The addresses of a host, unchecked: for the proxy, which the operator chose. */
  locate(url: URL): Promise<string[]>;
  /** The addresses to connect to. Throws unless every one of them is allowed. */
  admit(url: URL, deadline: Deadline): Promise<string[]>;
  /** Throws if the host is known not to be allowed. A name that does not resolve here is left to the proxy. */
  screen(url: URL, deadline: Deadline): Promise<void>;
}

export function createGuard(resolve: Resolve, allowedNetworks: Network[]): Guard {
  async function locate({ hostname }: URL): Promise<string[]> {
    const literal = withoutBrackets(hostname);
    if (isIP(literal)) return [literal];
    let code = 'ENODATA';
    try {
      const addresses = await resolve(hostname);
      if (addresses.length > 0) return addresses;
    } catch (error) {
      code = codeOf(error);
    }
    throw new SendFailure('dns', `${hostname} could not be resolved (${code})`);
  }

  function allowed(url: URL, addresses: string[]): string[] {
    const refusal = checkAddresses(url.hostname, addresses, allowedNetworks);
    if (refusal) throw new SendFailure('blocked', refusal);
    return addresses;
  }

  return {
    locate,
    admit: async (url, deadline) => allowed(url, await deadline.race(locate(url))),
    async screen(url, deadline) {
      const known = new Promise<string[]>((settle) => {
        const timer = setTimeout(settle, PROXIED_LOOKUP_MS, []).unref();
        void locate(url)
          .then(settle, () => settle([]))
          .finally(() => clearTimeout(timer));
      });
      allowed(url, await deadline.race(known));
    },
  };
}
