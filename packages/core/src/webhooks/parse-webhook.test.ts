import { parseHostWhitelist } from '../network/index.ts';
import { definition, faultsOf, parse, URL_TEXT, webhook, WHITELISTS } from '../test/fixtures.ts';
import { uuidFault } from './index.ts';

const rule = (condition: object, rest = {}) => ({
  rules: [{ conditions: [{ field: 'name', operator: 'exists', ...condition }], ...rest }],
});
const oauth2 = { tokenUrl: 'https://example.org/token', clientId: 'id', clientSecret: 'secret' };

test("a URL alone is a webhook for Pact's default event", () => {
  expect(parse({ request: { url: URL_TEXT } })).toEqual({
    uuid: expect.any(String),
    enabled: true,
    dialect: 'pact',
    subscription: { events: ['contract_content_changed'] },
    request: { method: 'POST', url: URL_TEXT },
  });
});

test.each([
  [{ events: ['contract_published', { name: 'provider_verification_*' }] }, 'pact'],
  [{ events: ['contract_published', 'invoice.paid'] }, 'standard'],
  [{ events: ['contract_published'], firehose: true }, 'standard'],
  [{ events: undefined, ...rule({}) }, 'standard'],
  [{ events: ['contract_published'], dialect: 'launchpad' }, 'launchpad'],
])('%j is of the dialect %s', (given, dialect) => expect(webhook(given).dialect).toBe(dialect));

test('an edit that omits the dialect and the description keeps them, and enables the webhook', () => {
  const stored = webhook({ dialect: 'launchpad', description: 'CI', enabled: false });
  expect(webhook({}, stored)).toMatchObject({ dialect: 'launchpad', description: 'CI', enabled: true });
});

test('only a pact webhook may have unknown members at its top, and any may have those that a GET adds', () => {
  expect(webhook({ events: ['contract_published'], teamUuid: 'x' }).dialect).toBe('pact');
  expect(webhook({ uuid: 'x', createdAt: 'x', updatedAt: 'x', _links: {} }).dialect).toBe('standard');
});

test('untidy input gives the same webhook as tidy input', () => {
  const request = {
    method: 'PUT',
    url: URL_TEXT,
    headers: { 'X-N': '1.50', 'X-On': 'true' },
    params: { n: ['1', 'b'] },
  };
  const untidy = `\uFEFF{\r\n"dialect": "launchpad", "target": null, "consumer": null, "secret": null,
    "events": [" a ", {"name": "a"}], "delivery": {"ordered": true, "rateLimit": null},
    "rules": [{"id": null, "match": null, "conditions": [{"field": "name", "operator": "exists"}]}],
    "request": {"method": " put ", "url": " ${URL_TEXT}\\r\\n", "username": "", "body": null,
      "headers": {" X-N": 1.50, "X-On": true, "X-Unset": null}, "params": {"n": [1, "b"], "unset": null}}}`;
  expect(parse(untidy)).toEqual(
    parse({ dialect: 'launchpad', events: ['a'], delivery: { ordered: true }, ...rule({}), request }),
  );
});

test("keeps a body's key order, digits and nulls", () => {
  const body = '{"2":null,"1":12345678901234567890}';
  expect(parse(`{"request":{"url":"${URL_TEXT}","body":${body}}}`).request.body).toBe(body);
});

test('checks an international host name against the whitelist in its ASCII form', () => {
  const whitelists = { ...WHITELISTS, hosts: parseHostWhitelist(['xn--bcher-kva.example']) };
  const at = (url: string) => faultsOf(() => parse(definition({ request: { url } }), undefined, whitelists));
  expect(at('https://Bücher.example/a')).toEqual({});
  expect(at(URL_TEXT)['request.url']![0]).toContain('host must be in the whitelist');
});

test.each([
  [{ extra: 1 }, 'extra', 'is not a known member'],
  [{ enabled: 'yes' }, 'enabled', 'must be boolean'],
  [{ description: 'a\0' }, 'description', 'cannot contain a NUL'],
  [{ dialect: 'github' }, 'dialect', 'must be one of: standard, pact, launchpad, phabricator, cloudcms'],
  [{ target: '' }, 'target', 'cannot be blank'],
  [{ consumer: {} }, 'consumer.name', 'cannot be blank'],
  [
    { provider: { name: 'a', label: 'b' } },
    'provider.label',
    'name and label cannot be provided at the same time',
  ],
  [{ events: [] }, 'events', 'size cannot be less than 1'],
  [{ events: 'a' }, 'events', 'must be an array'],
  [{ events: ['a', {}] }, 'events', 'name is missing (at index 1)'],
  [{ events: [' '] }, 'events', 'name cannot be blank (at index 0)'],
  [{ events: ['contract_changed'] }, 'events', 'name must be one of: contract_content_changed, '],
  [
    { events: undefined, dialect: 'standard' },
    'events',
    'a standard webhook needs events, rules or firehose',
  ],
  [
    { events: ['a:1', 'a:1::b'], dialect: 'launchpad' },
    'events',
    'cannot have both a:1 and its sub-scope a:1::b',
  ],
  [{ gitRefPattern: '[z-a]' }, 'gitRefPattern', 'is not a usable pattern'],
  [{ gitRefPattern: 'a'.repeat(201) }, 'gitRefPattern', 'cannot be longer than 200 characters'],
  [{ rules: [{ conditions: [] }] }, 'rules.0.conditions', 'size cannot be less than 1'],
  [rule({}, { match: 'most' }), 'rules.0.match', 'must be one of: all, any'],
  [rule({}, { id: '#1' }), 'rules.0.id', 'cannot start with #'],
  [rule({ field: 'amount' }), 'rules.0.conditions.0.field', 'must be name, target, channels, payload.*'],
  [rule({ operator: 'eq' }), 'rules.0.conditions.0.operator', 'must be one of: is, !is, isany'],
  [{ secret: '' }, 'secret', 'cannot be blank'],
  [{ secret: 'whsec_not base64' }, 'secret', 'must be base64 after whsec_'],
  [{ dialect: 'launchpad', signature: {} }, 'secret', 'is missing, and the signature needs one'],
  [{ signature: { algorithm: 'crc32' } }, 'signature.algorithm', 'must be one of: md5, sha1, sha256, sha512'],
  [{ signature: { header: 'a b' } }, 'signature.header', 'is not a valid header name'],
  [{ signature: { header: 'Expect' } }, 'signature.header', 'controls how the request is framed'],
  [{ signature: { prefix: 'a\n' } }, 'signature.prefix', 'cannot contain control characters'],
  [{ delivery: { timeoutSeconds: 0 } }, 'delivery.timeoutSeconds', 'must be > 0'],
  [{ delivery: { timeoutSeconds: 61 } }, 'delivery.timeoutSeconds', 'must be <= 60'],
  [{ delivery: { rateLimit: { max: 1 } } }, 'delivery.rateLimit.perSeconds', 'is missing'],
  [{ delivery: { retrySchedule: ['1m'] } }, 'delivery.retrySchedule.0', 'must be a number'],
  [{ delivery: { successCodes: [600] } }, 'delivery.successCodes.0', 'must be <= 599'],
  [{ delivery: { retries: 1 } }, 'delivery.retries', 'is not a known member'],
])('refuses %j', (given, field, message) => {
  expect(faultsOf(() => webhook(given))).toEqual({ [field]: [expect.stringContaining(message)] });
});

test.each([
  [{ url: undefined }, 'url', 'is missing'],
  [{ url: ' ' }, 'url', 'is missing'],
  [{ url: 1 }, 'url', 'must be a string'],
  [{ url: 'example.org/hook' }, 'url', 'is not a valid URL eg. http://example.org'],
  [{ url: 'https:///hook' }, 'url', 'is not a valid URL'],
  [{ url: 'https://exam\nple.org' }, 'url', 'is not a valid URL'],
  [{ url: `${URL_TEXT}${'a'.repeat(8192)}` }, 'url', 'is longer than the limit of 8 KiB'],
  [{ url: 'http://example.org' }, 'url', 'To allow http, add it to HOOKLANE_SCHEME_WHITELIST'],
  [{ url: 'https://${event.target}.example.org' }, 'url', 'cannot have a template parameter in the host'],
  [{ url: 'https://example.org:${event.id}/' }, 'url', 'cannot have a template parameter in the host'],
  [{ url: 'https://example.org${event.id}' }, 'url', 'cannot have a template parameter in the host'],
  [{ url: '${event.id}://example.org' }, 'url', 'cannot have a template parameter in the host'],
  [{ url: '${event.payload.url}' }, 'url', 'cannot have a template parameter in the host'],
  [
    { url: 'https://example.org/${event.nam}' },
    'url',
    'has the unknown variable ${event.nam}; the names are id, name',
  ],
  [{ method: 'SEND' }, 'method', 'is not a recognised HTTP method'],
  [{ method: 'patch' }, 'method', 'To allow PATCH, add it to HOOKLANE_METHOD_WHITELIST'],
  [{ params: { a: {} } }, 'params.a', 'must be a string or a number or boolean or an array'],
  [{ params: { a: ['${pactbroker.x}'] } }, 'params.a', 'unknown variable'],
  [{ headers: { 'Content-Length': 1 } }, 'headers.Content-Length', 'controls how the request is framed'],
  [
    { headers: { 'transfer-encoding': 'x' } },
    'headers.transfer-encoding',
    'controls how the request is framed',
  ],
  [{ headers: { 'a b': 'x' } }, 'headers.a b', 'is not a valid header name'],
  [{ headers: { a: 'x\r\nb: y' } }, 'headers.a', 'cannot contain line breaks or control characters'],
  [{ headers: { a: '${event.}' } }, 'headers.a', 'unknown variable'],
  [{ headers: { a: 'x', A: 'y' } }, 'headers', 'cannot name one header twice'],
  [
    { headers: { 'Content-Type': '${event.name}' } },
    'headers.Content-Type',
    'cannot have a template parameter',
  ],
  [{ username: 'a:b' }, 'username', 'cannot contain a colon'],
  [{ password: '${event.x}' }, 'password', 'unknown variable'],
  [{ body: { a: ['${event.payload..a}'] } }, 'body', 'unknown variable'],
  [{ body: '"\\x${event.id}"', headers: { 'Content-Type': 'application/json' } }, 'body', 'not valid JSON'],
  [{ oauth2, username: 'a' }, 'oauth2', 'cannot be used with a username'],
  [{ oauth2: { ...oauth2, tokenUrl: 'http://example.org' } }, 'oauth2.tokenUrl', 'scheme must be https'],
  [{ oauth2: { ...oauth2, tokenUrl: `${URL_TEXT}\${event.id}` } }, 'oauth2.tokenUrl', 'template parameter'],
  [{ uri: 'x' }, 'uri', 'is not a known member'],
])('refuses a request of %j', (request, field, message) => {
  expect(faultsOf(() => webhook({ request }))).toEqual({
    [`request.${field}`]: [expect.stringContaining(message)],
  });
});

test('needs an object with a request', () => {
  expect(faultsOf(() => parse([]))).toEqual({ body: ['must be an object'] });
  expect(faultsOf(() => parse({}))).toEqual({ request: ['is missing'] });
  expect(faultsOf(() => parse({ request: URL_TEXT }))).toEqual({ request: ['must be an object'] });
});

test('reports every fault at once', () => {
  const given = {
    enabled: 1,
    extra: 1,
    rules: 1,
    events: ['a', 1],
    consumer: {},
    request: { url: 'x', method: 'SEND', headers: [] },
  };
  expect(Object.keys(faultsOf(() => webhook(given))).sort()).toEqual([
    'consumer.name',
    'enabled',
    'events',
    'extra',
    'request.headers',
    'request.method',
    'request.url',
    'rules',
  ]);
});

test('a chosen uuid has 16 to 255 URL-safe characters', () => {
  expect(uuidFault('a_-1'.repeat(4))).toBeUndefined();
  expect(uuidFault('a'.repeat(15))).toContain('must be 16 or more characters');
  expect(uuidFault('a/'.repeat(8))).toContain('can only contain');
  expect(uuidFault('a'.repeat(256))).toContain('255');
});
