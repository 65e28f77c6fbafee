import { domainToASCII } from 'node:url';
import { RE2JS } from 're2js';
import { isInNetworks, type Network, parseAddress, parseNetwork, withoutBrackets } from './networks.ts';

export interface HostWhitelist {
  /** As they were written. With none, every host is allowed. */
  entries: string[];
  /** The IP and CIDR entries, which the address guard lets through too. */
  networks: Network[];
  /** Takes `URL.hostname`. Names are not resolved: an IP entry matches only an IP in the URL. */
  allows(hostname: string): boolean;
}

type HostTest = (host: string) => boolean;

export function parseHostWhitelist(entries: string[]): HostWhitelist {
  const networks: Network[] = [];
  const tests: HostTest[] = [];
  for (const entry of entries) {
    const network = parseNetwork(entry);
    if (network) networks.push(network);
    else tests.push(entry.startsWith('/') ? patternTest(entry) : nameTest(entry));
  }
  return {
    entries,
    networks,
    allows(hostname) {
      if (entries.length === 0) return true;
      const host = normaliseHostname(hostname);
      if (tests.some((test) => test(host))) return true;
      const address = parseAddress(host);
      return address !== undefined && isInNetworks(address, networks);
    },
  };
}

/** One spelling for each `URL.hostname`: lower case, with no brackets and no trailing dot. */
export function normaliseHostname(hostname: string): string {
  return withoutBrackets(hostname).toLowerCase().replace(/\.$/, '');
}

function patternTest(entry: string): HostTest {
  const source = /^\/(.+)\/i?$/.exec(entry)?.[1];
  if (source === undefined) {
    throw new Error(`${entry} is not a regular expression of the form /pattern/ or /pattern/i`);
  }
  // RE2 knows Ruby's \A and \z. Ruby's \Z differs from \z only before a line break, which no host has.
  const translated = source.replace(/\\./g, (escape) => (escape === '\\Z' ? '\\z' : escape));
  try {
    const pattern = RE2JS.compile(translated, RE2JS.CASE_INSENSITIVE);
    return (host) => pattern.matcher(host).find();
  } catch (cause) {
    throw new Error(`${entry} is not a valid RE2 regular expression: ${(cause as Error).message}`, { cause });
  }
}

function nameTest(entry: string): HostTest {
  // domainToASCII would drop a path or a query in silence.
  const name = /[/\\?#]/.test(entry) ? '' : normaliseHostname(domainToASCII(entry.trim()));
  if (!/^(?:\*[\w-]*(?:\.[\w-]+)+|[\w-]+(?:\.[\w-]+)*)$/.test(name) || parseAddress(name)) {
    throw new Error(
      `${JSON.stringify(entry)} is not a host name, a *.wildcard, an IP address, a CIDR range or a /regex/. ` +
        'Leave out any scheme, port and path; /.*/ allows every host',
    );
  }
  if (!name.startsWith('*')) return (host) => host === name;
  // As in a certificate, the star stands for all or the start of the first label, and never for a dot.
  const suffix = name.slice(1);
  return (host) => host.endsWith(suffix) && /^[^.]+$/.test(host.slice(0, -suffix.length));
}
