import ipaddr from 'ipaddr.js';

export type Address = ipaddr.IPv4 | ipaddr.IPv6;

/** A CIDR range. A single address is the range with the longest prefix. */
export interface Network {
  address: Address;
  prefixLength: number;
}

const MAPPED_PREFIX_LENGTH = 96;

/** `[::1]`, as a URL writes it, becomes `::1`. */
export function withoutBrackets(hostname: string): string {
  return hostname.startsWith('[') && hostname.endsWith(']') ? hostname.slice(1, -1) : hostname;
}

/**
 * Reads dotted decimal or IPv6, and gives `::ffff:a.b.c.d` as the IPv4 address that a socket would reach.
 * Octal, hex and short IPv4 spellings are not read: a `URL` has already turned them into dotted decimal.
 */
export function parseAddress(text: string): Address | undefined {
  if (!text.includes(':')) {
    const isDottedDecimal = /^[\d.]+$/.test(text) && ipaddr.IPv4.isValidFourPartDecimal(text);
    return isDottedDecimal ? ipaddr.IPv4.parse(text) : undefined;
  }
  // ipaddr.js takes `::a.b.c.d` for `::ffff:a.b.c.d`, which is another address. URL gives plain hex groups.
  const url = `http://[${withoutBrackets(text).replace(/%\w+$/, '')}]`;
  if (!/^http:\/\/\[[\da-f:.]+\]$/i.test(url) || !URL.canParse(url)) return undefined;
  return ipaddr.process(withoutBrackets(new URL(url).hostname));
}

/** Reads an address or a CIDR range. */
export function parseNetwork(entry: string): Network | undefined {
  const [, host = '', prefix] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(entry.trim()) ?? [];
  const address = parseAddress(host);
  if (!address) return undefined;
  const bits = address.kind() === 'ipv4' ? 32 : 128;
  if (prefix === undefined) return { address, prefixLength: bits };
  const wasMapped = bits === 32 && host.includes(':');
  const prefixLength = Number(prefix) - (wasMapped ? MAPPED_PREFIX_LENGTH : 0);
  return prefixLength >= 0 && prefixLength <= bits ? { address, prefixLength } : undefined;
}

export function parseNetworks(entries: string[]): Network[] {
  return entries.map((entry) => {
    const network = parseNetwork(entry);
    if (network) return network;
    throw new Error(
      `${JSON.stringify(entry)} is not an IP address or a CIDR range, such as 10.1.2.3, 10.0.0.0/8 or fd00::/8`,
    );
  });
}

export function isInNetworks(address: Address, networks: Network[]): boolean {
  return networks.some(
    (network) =>
      network.address.kind() === address.kind() && address.match(network.address, network.prefixLength),
  );
}
