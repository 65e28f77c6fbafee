import ipaddr from 'ipaddr.js';
import { type Address, isInNetworks, type Network, parseAddress, parseNetworks } from './networks.ts';

/** What is not public, after IANA's special-purpose address registries. The first match names an address. */
const NON_PUBLIC = Object.entries({
  'a loopback address': ['127.0.0.0/8', '::1'],
  'an unspecified address': ['0.0.0.0/8', '::'],
  'a private address': ['10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16', 'fc00::/7', 'fec0::/10'],
  'a link-local address': ['169.254.0.0/16', 'fe80::/10'],
  'a carrier-grade NAT address': ['100.64.0.0/10'],
  'a multicast address': ['224.0.0.0/4', 'ff00::/8'],
  // IPv4-compatible, IPv4-translated, local NAT64, Teredo and 6to4.
  'an IPv6 form of an IPv4 address': ['::/96', '::ffff:0:0:0/96', '64:ff9b:1::/48', '2001::/32', '2002::/16'],
  'a reserved address': [
    '192.0.0.0/24',
    '192.0.2.0/24',
    '192.88.99.0/24',
    '198.18.0.0/15',
    '198.51.100.0/24',
    '203.0.113.0/24',
    '240.0.0.0/4',
    '2001::/23',
    '2001:db8::/32',
    '3fff::/20',
    // Everything outside 2000::/3, the only block in use for global unicast.
    '::/3',
    '4000::/2',
    '8000::/1',
  ],
}).map(([name, ranges]) => ({ name, networks: parseNetworks(ranges) }));

const NAT64 = parseNetworks(['64:ff9b::/96']);

/** An IPv6-only network reaches every IPv4 host through NAT64, so such an address counts as the one it wraps. */
function behindNat64(address: Address): Address {
  return isInNetworks(address, NAT64) ? ipaddr.fromByteArray(address.toByteArray().slice(12)) : address;
}

/** Why an address may not be connected to, such as "a loopback address", or nothing if it may. */
export function whyNotAllowed(text: string, allowedNetworks: Network[]): string | undefined {
  const written = parseAddress(text);
  if (!written) return 'an unreadable address';
  const address = behindNat64(written);
  if (isInNetworks(address, allowedNetworks)) return undefined;
  return NON_PUBLIC.find(({ networks }) => isInNetworks(address, networks))?.name;
}

/**
 * The address guard: a refusal if any of a host's addresses is neither public nor allowed.
 * The message leaves out what a name resolved to, which would map the private network for whoever reads it.
 */
export function checkAddresses(
  hostname: string,
  addresses: string[],
  allowedNetworks: Network[],
): string | undefined {
  for (const address of addresses) {
    const reason = whyNotAllowed(address, allowedNetworks);
    if (!reason) continue;
    const verb = parseAddress(hostname) ? 'is' : 'resolves to';
    return `${hostname} ${verb} ${reason}. To allow it, add its address or range to HOOKLANE_ALLOWED_NETWORKS.`;
  }
  return undefined;
}
