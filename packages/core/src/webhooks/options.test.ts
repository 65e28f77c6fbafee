import { parseHostWhitelist } from '../network/index.ts';
import { MASK } from '../secrets/names.ts';
import { definition, faultsOf, parse, URL_TEXT, webhook, WHITELISTS } from '../test/fixtures.ts';
import { maskCredentials } from './index.ts';

const batch = (given: object) => ({ ...given, delivery: { batch: {} } });
const oauth2 = { tokenUrl: URL_TEXT, clientId: 'a', clientSecret: 'b' };

test.each([
  [batch({ dialect: 'svix' }), 'delivery.batch', 'only standard and cloudevents'],
  [batch({ request: { body: { a: 1 } } }), 'delivery.batch', 'request.body'],
  [batch({ request: { url: `${URL_TEXT}/\${event.id}` } }), 'delivery.batch', 'request.url'],
  [batch({ request: { headers: { A: '${event.name}' } } }), 'delivery.batch', 'request.headers.A'],
  [batch({ request: { params: { a: ['${pactbroker.pactUrl}'] } } }), 'delivery.batch', 'request.params.a'],
  [batch({ request: { method: 'GET' } }), 'delivery.batch', 'has no body'],
  [{ delivery: { batch: { maxEvents: 1001 } } }, 'delivery.batch.maxEvents', '1000'],
  [{ delivery: { concurrency: 0 } }, 'delivery.concurrency', '1'],
  [
    { delivery: { successCodes: [200, 409], finalCodes: [400, 409] } },
    'delivery.finalCodes',
    'cannot have 409',
  ],
  [
    { delivery: { successWhen: [{ field: 'ok', operator: 'exists' }] } },
    'delivery.successWhen.0.field',
    'body.*',
  ],
  [
    { delivery: { successWhen: [{ field: 'body', operator: 'is' }] } },
    'delivery.successWhen.0.value',
    'is missing',
  ],
  [{ signature: { content: '{time}.{body}' } }, 'signature.content', 'unknown variable {time}'],
  [{ signature: { format: 't={timestamp}' } }, 'signature.format', 'must contain {signature}'],
  [{ signature: { timestampHeader: 'x-signature' } }, 'signature.timestampHeader', 'own header'],
  [{ signature: { algorithm: 'ed25519', encoding: 'hex' } }, 'signature.encoding', 'ed25519'],
  [{ signature: { algorithm: 'ed25519' }, secret: 'whsk_AAAA' }, 'secret', '32 or 64 bytes'],
  [{ signature: { algorithm: 'ed25519' }, secret: `whsk_${btoa('a'.repeat(64))}` }, 'secret', 'key pair'],
  [{ request: { headers: { Host: 'a.example/b' } } }, 'request.headers.Host', 'must be a host name'],
  [{ request: { headers: { Host: '${event.target}' } } }, 'request.headers.Host', 'template'],
  [{ request: { tls: { serverName: 'https://a.example' } } }, 'request.tls.serverName', 'host name'],
  [
    { request: { oauth2: { ...oauth2, params: { client_secret: 'b' } } } },
    'request.oauth2.params.client_secret',
    'clientSecret',
  ],
])('refuses %j', (given, field, message) => {
  expect(faultsOf(() => webhook(given))).toEqual({ [field]: [expect.stringContaining(message)] });
});

test("a Host header must be in the whitelist too, whose entries a tenant's refusal leaves out", () => {
  const whitelists = {
    ...WHITELISTS,
    hosts: parseHostWhitelist(['example.org', 'app.example']),
    unlisted: true,
  };
  const faultsFor = (Host: string) =>
    faultsOf(() => parse(definition({ request: { headers: { Host } } }), undefined, whitelists));
  expect(faultsFor('App.example:8080')).toEqual({});
  expect(faultsFor('other.example')).toEqual({
    'request.headers.Host': [expect.stringContaining('in the whitelist. See')],
  });
});

test.each([{ headers: { Host: 'other.example' } }, { tls: { serverName: 'other.example' } }])(
  'an edit to %j must bring the credentials again',
  (change) => {
    const stored = webhook({ request: { username: 'a', password: 'b' } });
    expect(
      faultsOf(() => webhook({ request: { username: 'a', password: MASK, ...change } }, stored)),
    ).toEqual({
      'request.password': [expect.stringContaining('must be sent again')],
    });
  },
);

test('a secret among the OAuth2 parameters is masked, and kept by an edit that sends the mask', () => {
  const stored = webhook({ request: { oauth2: { ...oauth2, params: { resource: 'r', password: 'p' } } } });
  const request = maskCredentials(stored.request);
  expect(request.oauth2!.params).toEqual({ resource: 'r', password: MASK });
  expect(webhook({ request }, stored).request).toEqual(stored.request);
});
