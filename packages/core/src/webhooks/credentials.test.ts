import { MASK } from '../secrets/names.ts';
import { faultsOf, NOW, webhook } from '../test/fixtures.ts';
import { maskCredentials, withRotatedSecret, withSecret } from './index.ts';

const MOVED = ["must be sent again, because the URL's origin has changed"];
const headers = {
  Authorization: 'Bearer abc',
  'X-Api-Key': 'def',
  'If-Match': '*',
  'X-Token': 'Bearer ${event.payload.t}',
};
const stored = webhook({ secret: 'mine', request: { username: 'joe', password: 'pw', headers } });
const shown = maskCredentials(stored.request);

test('credentials read back as the mask, apart from a header that holds only a variable', () => {
  expect(shown).toEqual({
    ...stored.request,
    password: MASK,
    headers: { ...headers, Authorization: MASK, 'X-Api-Key': MASK },
  });
});

test('an edit that sends back what it read changes nothing', () => {
  expect(webhook({ secret: MASK, request: shown }, stored)).toEqual(stored);
});

test('masks hold on another path of the same origin', () => {
  const url = 'https://EXAMPLE.org:443/other';
  expect(webhook({ request: { ...shown, url } }, stored).request).toEqual({ ...stored.request, url });
});

test.each([
  'https://other.example/hook',
  'https://example.org:8443/hook',
  'https://example.org@other.example/',
])('masks do not follow an edit to %s', (url) => {
  expect(faultsOf(() => webhook({ secret: MASK, request: { ...shown, url } }, stored))).toEqual({
    secret: MOVED,
    'request.password': MOVED,
    'request.headers.Authorization': MOVED,
    'request.headers.X-Api-Key': MOVED,
  });
});

test('a mask with nothing behind it is refused, not stored', () => {
  const faults = faultsOf(() =>
    webhook({ secret: MASK, request: { password: MASK, headers: { 'X-Key': MASK } } }),
  );
  expect(Object.keys(faults).sort()).toEqual(['request.headers.X-Key', 'request.password', 'secret']);
  expect(faults.secret).toEqual(['is the mask, but no value is stored to keep: send the real value']);
});

test.each([
  [{ username: 'joe' }, 'pw'],
  [{ username: 'joe', password: '' }, 'pw'],
  [{ username: 'joe', password: '*****' }, 'pw'],
  [{ username: 'joe', password: 'new' }, 'new'],
  [{ username: 'joe', password: null }, undefined],
  [{}, undefined],
])('an edit with %j leaves the password %s', (request, expected) => {
  expect(webhook({ request }, stored).request.password).toBe(expected);
});

test('a masked header is found whatever its case, and an omitted one is dropped', () => {
  expect(webhook({ request: { headers: { authorization: '***' } } }, stored).request.headers).toEqual({
    authorization: 'Bearer abc',
  });
});

test('a masked client secret follows neither the token URL nor the webhook to another origin', () => {
  const oauth2 = { tokenUrl: 'https://login.example/token', clientId: 'id', clientSecret: 'abc' };
  const before = webhook({ request: { oauth2 } });
  const masked = maskCredentials(before.request);
  const url = 'https://other.example/';
  expect(masked.oauth2!.clientSecret).toBe(MASK);
  expect(webhook({ request: masked }, before)).toEqual(before);
  for (const request of [{ ...masked, url }, { oauth2: { ...masked.oauth2, tokenUrl: url } }]) {
    expect(faultsOf(() => webhook({ request }, before))).toEqual({ 'request.oauth2.clientSecret': MOVED });
  }
});

describe('the signing secret', () => {
  test.each([
    ['standard', /^whsec_[\w+/]{43}=$/],
    ['phabricator', /^[a-z2-7]{32}$/],
  ])('is generated for %s, survives edits and cannot be removed', (dialect, form) => {
    const hook = webhook({ dialect });
    expect(hook.secret).toEqual({ value: expect.stringMatching(form), generated: true });
    expect(webhook({ dialect }).secret).not.toEqual(hook.secret);
    for (const secret of [undefined, null, MASK])
      expect(webhook({ secret }, hook).secret).toEqual(hook.secret);
    expect(() => withSecret(hook, null)).toThrow('cannot be removed');
  });

  test.each(['pact', 'launchpad', 'cloudcms'])(
    'is optional for %s, and can be set and removed',
    (dialect) => {
      const signed = withSecret(webhook({ dialect }), 'mine');
      expect(webhook({ dialect }).secret).toBeUndefined();
      expect(signed.secret).toEqual({ value: 'mine', generated: false });
      expect(withSecret(signed, null).secret).toBeUndefined();
      expect(webhook({ secret: null }, signed).secret).toBeUndefined();
    },
  );

  test('keeps the old value for a grace period, which setting a new one ends', () => {
    const rotated = withRotatedSecret(stored, 60, NOW);
    expect(rotated.secret).toMatchObject({
      generated: true,
      previous: { value: 'mine', until: NOW + 60_000 },
    });
    expect(withRotatedSecret(rotated, 0, NOW).secret!.previous).toBeUndefined();
    expect(withSecret(rotated, 'other').secret!.previous).toBeUndefined();
  });

  test('has no grace period where the header holds one signature', () => {
    expect(() => withRotatedSecret(webhook({ dialect: 'phabricator' }), 60, NOW)).toThrow(
      'room for one signature',
    );
  });
});
