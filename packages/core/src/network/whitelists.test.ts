import { parseHostWhitelist } from './host-whitelist.ts';
import { checkMethod, checkUrl } from './whitelists.ts';

test.each([
  [
    'GitHub.com',
    ['github.com', 'GITHUB.COM.', 'github.com:8443'],
    ['api.github.com', 'github.com.evil.test'],
  ],
  ['bücher.test.', ['BÜCHER.test', 'xn--bcher-kva.test'], ['bucher.test']],
  ['build_agent', ['build_agent'], ['build_agent.test']],
  ['*.foo.com', ['a.foo.com', 'A.Foo.com.'], ['foo.com', '.foo.com', 'a.b.foo.com', 'afoo.com']],
  ['*-ci.bücher.test', ['eu-ci.bücher.test'], ['eu.bücher.test', 'a.eu-ci.bücher.test']],
  ['10.1.2.3', ['10.1.2.3', '0xa.1.2.3', '[::ffff:10.1.2.3]'], ['10.1.2.30', '10.1.2.3.test']],
  ['10.0.0.0/8', ['10.255.0.1'], ['11.0.0.0', '10.test', '[::1]']],
  ['[::1]', ['[0::0:1]'], ['127.0.0.1']],
  ['fd00::/8', ['[fd12::1]'], ['[fe80::1]']],
  ['/.*\\.foo\\.com$/', ['a.b.foo.com', 'a.foo.com.'], ['foo.com', 'a.foo.com.evil.test']],
  ['/\\ACI\\d+\\z/i', ['ci12'], ['xci12', 'ci12.test']],
  ['/\\Aci\\Z/', ['ci'], ['cid']],
  ['/.*/', ['any.test', '10.0.0.1', '[::1]'], []],
  ['/^(a+)+$/', ['aaa'], [`${'a'.repeat(60)}b`]],
])('the host entry %s allows %j and not %j', (entry, allowed, refused) => {
  const { allows } = parseHostWhitelist([entry]);
  expect([...allowed, ...refused].filter((host) => allows(new URL(`https://${host}`).hostname))).toEqual(
    allowed,
  );
});

test('an empty host whitelist allows every host', () => {
  expect(parseHostWhitelist([]).allows('any.test')).toBe(true);
});

test('only IP and CIDR entries become networks', () => {
  const { networks } = parseHostWhitelist(['a.test', '10.0.0.0/8', '/.*/', '::1']);
  expect(networks.map(({ address, prefixLength }) => `${address}/${prefixLength}`)).toEqual([
    '10.0.0.0/8',
    '::1/128',
  ]);
});

test.each([
  '',
  '*',
  'a.*.test',
  'https://a.test',
  'a.test/path',
  'a.test:443',
  'me@a.test',
  '192.0.345.4',
  '010.0.0.1',
  '10.0.0.0/40',
  '/open',
  '/(/',
  '/(?=a)/',
  '/a/x',
])('the host entry %j is refused by name', (entry) => {
  expect(() => parseHostWhitelist([entry])).toThrow(
    entry.startsWith('/') ? `${entry} is not` : `"${entry}" is not`,
  );
});

describe("a refusal has the Pact Broker's wording, then the setting", () => {
  const SEE = '. See /doc/webhooks#whitelist for more information.';
  const whitelists = { schemes: ['https'], methods: ['POST'], hosts: parseHostWhitelist(['/foo/', 'bar']) };

  test('for a URL', () => {
    expect(checkUrl(whitelists, new URL('HTTPS://bar/'))).toBeUndefined();
    expect(checkUrl(whitelists, new URL('http://bar/'))).toBe(
      `scheme must be https${SEE} To allow http, add it to HOOKLANE_SCHEME_WHITELIST.`,
    );
    expect(checkUrl(whitelists, new URL('https://bar@baz/foo'))).toBe(
      `host must be in the whitelist /foo/, "bar"${SEE} To allow baz, add it to HOOKLANE_HOST_WHITELIST.`,
    );
  });

  test('for a method', () => {
    expect(checkMethod(whitelists, 'post')).toBeUndefined();
    expect(checkMethod(whitelists, 'get')).toBe(
      `must be POST${SEE} To allow GET, add it to HOOKLANE_METHOD_WHITELIST.`,
    );
    expect(checkMethod({ ...whitelists, methods: ['POST', 'GET'] }, 'PUT')).toMatch(
      /^must be one of POST, GET\. See/,
    );
  });
});
