import fc from 'fast-check';
import { checkAddresses, whyNotAllowed } from './address-guard.ts';
import { parseNetworks } from './networks.ts';

const dotted = (n: number) => [24, 16, 8, 0].map((shift) => (n >>> shift) & 255).join('.');
const numeric = (text: string) => text.split('.').reduce((n, part) => n * 256 + Number(part), 0);
const groups = (n: number) => `${(n >>> 16).toString(16)}:${(n & 0xffff).toString(16)}`;
const check = (property) => fc.assert(property, { seed: 6, numRuns: 1000 });

/** First and last addresses, written out so that they check the guard's prefixes. */
const IPV4 = [
  ['0.0.0.0', '0.255.255.255', 'unspecified'],
  ['10.0.0.0', '10.255.255.255', 'private'],
  ['100.64.0.0', '100.127.255.255', 'carrier-grade'],
  ['127.0.0.0', '127.255.255.255', 'loopback'],
  ['169.254.0.0', '169.254.255.255', 'link-local'],
  ['172.16.0.0', '172.31.255.255', 'private'],
  ['192.0.0.0', '192.0.0.255', 'reserved'],
  ['192.0.2.0', '192.0.2.255', 'reserved'],
  ['192.88.99.0', '192.88.99.255', 'reserved'],
  ['192.168.0.0', '192.168.255.255', 'private'],
  ['198.18.0.0', '198.19.255.255', 'reserved'],
  ['198.51.100.0', '198.51.100.255', 'reserved'],
  ['203.0.113.0', '203.0.113.255', 'reserved'],
  ['224.0.0.0', '239.255.255.255', 'multicast'],
  ['240.0.0.0', '255.255.255.255', 'reserved'],
];
const isListed = (n: number) => IPV4.some(([first, last]) => n >= numeric(first) && n <= numeric(last));
const anyIpv4 = fc.oneof(
  fc.noBias(fc.integer({ min: 0, max: 2 ** 32 - 1 })),
  ...IPV4.map(([first, last]) => fc.integer({ min: numeric(first), max: numeric(last) })),
);

test.each(IPV4)('%s to %s is %s, and the range ends exactly there', (first, last, name) => {
  expect([whyNotAllowed(first, []), whyNotAllowed(last, [])]).toEqual(
    Array(2).fill(expect.stringContaining(name)),
  );
  for (const beside of [numeric(first) - 1, numeric(last) + 1].map((n) => n >>> 0)) {
    expect(whyNotAllowed(dotted(beside), []) !== undefined).toBe(isListed(beside));
  }
});

test.each([
  ['::', 'unspecified'],
  ['::1', 'loopback'],
  ['fc00::', 'private'],
  ['fdff:ffff::1', 'private'],
  ['fec0::1', 'private'],
  ['fe80::1%eth0', 'link-local'],
  ['febf::1', 'link-local'],
  ['ff02::1', 'multicast'],
  ['100::1', 'reserved'],
  ['1fff::1', 'reserved'],
  ['2001:2::1', 'reserved'],
  ['2001:db8::1', 'reserved'],
  ['3fff::1', 'reserved'],
  ['5f00::1', 'reserved'],
  ['e000::1', 'reserved'],
  ['', 'unreadable'],
  ['example.org', 'unreadable'],
  ['0x7f.0.0.1', 'unreadable'],
  ['010.0.0.1', 'unreadable'],
])('%j is %s', (address, name) => {
  expect(whyNotAllowed(address, [])).toContain(name);
});

test.each(['2000::1', '2001:200::1', '2003::1', '2a00:1:2::3', '3ffe::1'])('%s is public', (address) => {
  expect(whyNotAllowed(address, [])).toBeUndefined();
});

test('an IPv4 address gets one verdict, whether plain, mapped or behind NAT64', () => {
  check(
    fc.property(anyIpv4, (n) => {
      for (const form of [dotted(n), `::ffff:${dotted(n)}`, `::FFFF:${groups(n)}`, `64:ff9b::${groups(n)}`]) {
        expect(whyNotAllowed(form, []) !== undefined).toBe(isListed(n));
      }
    }),
  );
});

test('the other IPv6 forms of an IPv4 address are always refused', () => {
  check(
    fc.property(anyIpv4, (n) => {
      const wrapped = groups(n);
      const forms = [
        `::${dotted(n)}`,
        `::ffff:0:${wrapped}`,
        `64:ff9b:1::${wrapped}`,
        `2002:${wrapped}::1`,
        `2001:0:${wrapped}::1`,
      ];
      for (const form of forms) expect(whyNotAllowed(form, [])).toBeDefined();
    }),
  );
});

test('an allowed network admits its own addresses and changes nothing else', () => {
  check(
    fc.property(anyIpv4, anyIpv4, fc.integer({ min: 0, max: 32 }), (n, base, prefix) => {
      const block = (address: number) => Math.floor(address / 2 ** (32 - prefix));
      const refused = whyNotAllowed(dotted(n), parseNetworks([`${dotted(base)}/${prefix}`])) !== undefined;
      expect(refused).toBe(isListed(n) && block(n) !== block(base));
    }),
  );
});

test('allowing all of IPv6 does not admit private IPv4 in disguise', () => {
  const allowed = parseNetworks(['::/0']);
  expect(whyNotAllowed('fd00::1', allowed)).toBeUndefined();
  expect(whyNotAllowed('::ffff:10.0.0.1', allowed)).toContain('private');
  expect(whyNotAllowed('64:ff9b::10.0.0.1', allowed)).toContain('private');
});

test('one refused answer refuses the name, and the message keeps the address to itself', () => {
  expect(checkAddresses('a.test', ['2a00::1', '10.1.2.3'], [])).toBe(
    'a.test resolves to a private address. To allow it, add its address or range to HOOKLANE_ALLOWED_NETWORKS.',
  );
  expect(
    checkAddresses('a.test', ['2a00::1', '10.1.2.3'], parseNetworks(['::ffff:10.0.0.0/104'])),
  ).toBeUndefined();
});

test.each(['', 'localhost', '10.0.0.0/33', '10.0.0/8', '10.0.0.0/', '::/129', '1::2::3'])(
  '%j is not a network',
  (entry) => {
    expect(() => parseNetworks([entry])).toThrow(`"${entry}" is not an IP address or a CIDR range`);
  },
);
