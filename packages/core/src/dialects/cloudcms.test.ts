import { build, DELIVERY_UUID, event, faultsOf, parse, URL_TEXT, webhook } from '../test/fixtures.ts';

const flat = (given: object = {}) => parse({ url: URL_TEXT, ...given });
const policy = event({ payload: { policy: { qname: 'p:afterUpdateNode' } } });

test('the flat configuration is the same webhook as the nested one', () => {
  const shared = { method: 'PUT', username: 'u', password: 'p', headers: { a: '1' }, params: { b: '2' } };
  const signature = { signatureKey: 'k', signatureType: 'hmac_sha256', signatureHeader: 'D' };
  expect(flat({ ...shared, payload: { c: 3 }, ...signature, signature: { encoding: 'base64' } })).toEqual(
    webhook({
      dialect: 'cloudcms',
      firehose: true,
      events: undefined,
      request: { ...shared, body: { c: 3 } },
      secret: 'k',
      signature: { algorithm: 'sha256', header: 'D', encoding: 'base64' },
    }),
  );
});

test('it is a firehose unless it says which events it wants', () => {
  expect(flat({ events: null, rules: [] }).subscription).toEqual({ firehose: true });
  expect(flat({ events: ['a'], target: 'acme' }).subscription).toEqual({ events: ['a'], target: 'acme' });
});

test('takes the empty text that a form leaves in an unused field for unset', () => {
  const unused = {
    method: '',
    username: '',
    password: '',
    signatureType: '',
    signatureKey: '',
    signatureHeader: '',
  };
  expect(flat(unused)).toEqual(flat());
});

test.each([
  [{ url: 'x' }, 'url', 'is not a valid URL'],
  [{ method: 'PATCH' }, 'method', 'HOOKLANE_METHOD_WHITELIST'],
  [{ headers: { Expect: 'x' } }, 'headers.Expect', 'cannot be set'],
  [{ payload: [] }, 'payload', 'must be an object'],
  [{ payload: { _cloudcms: 1 } }, 'payload', 'cannot have a _cloudcms member'],
  [
    { payload: {}, headers: { 'content-type': 'text/xml' } },
    'headers',
    'must leave the Content-Type as JSON',
  ],
  [{ signatureKey: 'k', signatureType: 'RSA' }, 'signatureType', 'must be one of: HMAC_MD5, HMAC_SHA1'],
  [{ signatureHeader: 'D' }, 'signatureKey', 'is missing'],
  [{ signatureKey: 'k', signatureHeader: 'a b' }, 'signatureHeader', 'is not a valid header name'],
  [{ signatureKey: 'k', signatureType: 'HMAC_MD5', signature: 1 }, 'signature', 'must be an object'],
  [{ signature: 1, signatureKey: 'k', signatureType: 'HMAC_MD5' }, 'signature', 'must be an object'],
  [{ signatureKey: 'k', secret: 'other' }, 'signatureKey', 'cannot be given together with secret'],
  [{ timeout: 1 }, 'timeout', 'is not a known member'],
])('names the fault in %j as its author would', (given, field, message) => {
  expect(faultsOf(() => flat(given))).toEqual({ [field]: [expect.stringContaining(message)] });
});

test("the envelope holds our request id and the payload, with the webhook's own members beside it", () => {
  const sent = event({ payload: { requestId: 'theirs', node: { id: 'n' } } });
  expect(build(flat({ payload: { node: '${event.payload.node.id}' } }), sent).text).toBe(
    `{"_cloudcms":{"requestId":"${DELIVERY_UUID}","node":{"id":"n"}},"node":"n"}`,
  );
});

test('a payload that is not an object goes under its own name', () => {
  expect(JSON.parse(build(flat(), event({ payload: [1] })).text!)._cloudcms.payload).toEqual([1]);
});

test.each(['GET', 'DELETE'])('%s carries the request id and any policy as parameters', (method) => {
  const hook = flat({ method, params: { a: 1 }, payload: { b: 2 } });
  expect(build(hook, policy).body).toBeUndefined();
  expect(build(hook, policy).url.search).toBe(
    `?a=1&_requestId=${DELIVERY_UUID}&_policyQName=p%3AafterUpdateNode`,
  );
  expect(build(hook).url.search).toBe(`?a=1&_requestId=${DELIVERY_UUID}`);
});
