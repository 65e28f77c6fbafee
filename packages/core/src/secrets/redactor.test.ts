import { isSecretName, MASK, MAY_HOLD_SECRET } from './names.ts';
import { Redactor } from './redactor.ts';

test.each([
  'Authorization',
  'X-Api-Key',
  'apiKey',
  'access_token',
  'client_secret',
  'Set-Cookie',
  'passwd',
  'X-Auth',
  'sig',
  'session_id',
  'signatureKey',
  'signingKey',
])('%s looks secret', (name) =>
  expect([isSecretName(name), MAY_HOLD_SECRET.test(name)]).toEqual([true, true]),
);

test.each(['author', 'keyboard', 'monkey', 'Idempotency-Key', 'idempotencyKey', 'passenger', 'design'])(
  '%s does not',
  (name) => expect(isSecretName(name)).toBe(false),
);

test.each([
  ['{"a":1,"password":"x\\"y","b":2}', '{"a":1,"password":"#","b":2}'],
  ['{ "token" : 1234, "secret": {"a":["b"]} }', '{ "token" : "#", "secret": "#" }'],
  ['{"secret":null,"has_token":true}', '{"secret":null,"has_token":true}'],
  ['{"token":"cut sho', '{"token":"#"'],
  ['{"inner":"{\\"password\\":\\"abc\\"}"}', '{"inner":"{\\"password\\":\\"#\\"}"}'],
  ['a=1&api_key=abc&b=2', 'a=1&api_key=#&b=2'],
  [
    '<a token="abc"><w:Password t="x">abc</w:Password></a>',
    '<a token="#"><w:Password t="x">#</w:Password></a>',
  ],
  ['{"u":"https://joe:abc@example.org/?sig=def"}', '{"u":"https://joe:#@example.org/?sig=#"}'],
  [
    '{"variables":[{"key":"PACT_URL","value":"u"},{"key":"DEPLOY_TOKEN","value":"hush"}]}',
    '{"variables":[{"key":"PACT_URL","value":"u"},{"key":"DEPLOY_TOKEN","value":"#"}]}',
  ],
  ['[{ "value": "a}", "name": "dbPassword" }]', '[{ "value": "#", "name": "dbPassword" }]'],
  ['{"key":"S3_BUCKET","value":"a","secured":true}', '{"key":"S3_BUCKET","value":"#","secured":true}'],
  ['{"key":"sk_live_4eC39HqLyjW","value":5}', '{"key":"#","value":5}'],
  ['{"Name":"API_KEY","Value":"cut sho', '{"Name":"API_KEY","Value":"#"'],
  ['<p name="env.TOKEN" value="abc"/>', '<p name="env.TOKEN" value="#"/>'],
  ['form-data; name="token"\r\n\r\nabc\r\n--x', 'form-data; name="token"\r\n\r\n#\r\n--x'],
  ['p=%7B%22token%22%3A%22abc%22%7D', 'p=%7B%22token%22%3A%22#%22%7D'],
  ['git://abc@example.org', 'git://#@example.org'],
  ['The token has expired', 'The token has expired'],
])('masks %s by its names', (text, expected) => {
  expect(new Redactor().named(text)).toBe(expected.replaceAll('#', MASK));
});

test('masks a token in a path, but not an ordinary id', () => {
  const path = 'https://example.org/019c1340-5e00-7c1d-9b52-6f0a8e3d41c7';
  expect(new Redactor().url(`${path}/aB3dE6gH9jK2mN5pQ8sT1vW4?a=1&token=abc`)).toBe(
    `${path}/${MASK}?a=1&token=${MASK}`,
  );
});

test.each(['a/b "c"', 'a/b \\"c\\"', 'a\\/b \\"c\\"', 'a%2Fb%20%22c%22', 'a%2Fb+%22c%22'])(
  'masks a known value that comes back as %s',
  (echo) => {
    const redactor = new Redactor();
    redactor.named('{"password":"a/b \\"c\\""}');
    expect(redactor.known(`got ${echo}!`)).toBe(`got ${MASK}!`);
  },
);

test("masks a header's token without its scheme, and the start of one where a text was cut", () => {
  const redactor = new Redactor();
  expect(redactor.headers({ authorization: 'Bearer abcdefgh', a: 'b' })).toEqual({
    authorization: MASK,
    a: 'b',
  });
  expect(redactor.known('bad abcdefgh, abcde', true)).toBe(`bad ${MASK}, ${MASK}`);
  expect(redactor.known('abcde')).toBe('abcde');
});

// Trying each start against the rest of the text would take minutes.
test.each(['"', '<key ', '?key', ' key', '://', '\\"', '"key":[', '/aA1', '{"value":', '%22a%22%3A%22'])(
  'gets through a megabyte of %s',
  (unit) => {
    const text = `token=abc&${unit.repeat(1_000_000 / unit.length)}`;
    expect(new Redactor().named(text).slice(0, 16)).toBe(`token=${MASK}`);
  },
);
