import { createHmac, createPublicKey, verify } from 'node:crypto';
import { Webhook } from 'standardwebhooks';
import { DIALECT_NAMES } from '../dialects/registry.ts';
import { build, event, NOW, webhook } from '../test/fixtures.ts';
import { withRotatedSecret } from '../webhooks/index.ts';
import { newPrivateKey, publicKeyOf, signatureHeaders, verifySignature } from './index.ts';

test.each([
  [
    'whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw',
    'msg_p5jXN8AQM9LWM0D4loKWxJek',
    1614265330,
    '{"test": 2432232314}',
    'v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=',
  ],
  [
    'whsec_C2FVsBQIhrscChlQIMV+b5sSYspob7oD',
    'msg_27UH4WbU6Z5A5EzD8u03UvzRbpk',
    1649367553,
    '{"email":"test@example.com","username":"test_user"}',
    'v1,tZ1I4/hDygAJgO5TYxiSd6Sd0kDW6hPenDe+bTa3Kkw=',
  ],
])("gives Standard Webhooks' published signature for %s", (secret, id, time, body, signature) => {
  expect(signatureHeaders(webhook({ secret }), id, Buffer.from(body), time * 1000 + 999)).toEqual({
    'webhook-id': id,
    'webhook-timestamp': String(time),
    'webhook-signature': signature,
  });
});

test.each([
  [undefined, 'd17e5c0c6fa01aff1cbcb2e9463c8234'],
  [{ encoding: 'base64' }, '0X5cDG+gGv8cvLLpRjyCNA=='],
])("gives Cloud CMS's digest with the signature %j", (signature, digest) => {
  const hook = webhook({ dialect: 'cloudcms', secret: 'abcdef12345', signature });
  expect(signatureHeaders(hook, 'id', Buffer.from('{"source":"cloudcms"}'), NOW)).toEqual({
    'x-cloudcms-signature': digest,
  });
});

test.each([
  ['base64 without its prefix', 'MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw', undefined],
  ['plain text', 'correct horse battery staple', { format: 'raw' as const }],
])('the standardwebhooks package agrees on a secret that is %s', (_, secret, options) => {
  const { text, headers } = build(webhook({ secret }), event(), {}, Date.now());
  expect(new Webhook(secret, options).verify(text!, headers)).toMatchObject({ type: 'invoice.paid' });
});

test('the old secret signs beside the new one until its grace period ends', () => {
  const before = webhook();
  const after = { ...before, ...withRotatedSecret(before, 60, NOW) };
  const signatures = (hook, now) => build(hook, event(), {}, now).headers['webhook-signature']!.split(' ');
  expect(signatures(after, NOW + 59_999)).toEqual([expect.any(String), ...signatures(before, NOW + 59_999)]);
  expect(signatures(after, NOW + 60_000)).toHaveLength(1);
  expect(signatures(after, NOW + 60_000)).not.toEqual(signatures(before, NOW + 60_000));
});

describe.each(DIALECT_NAMES)('in %s', (dialect) => {
  const request = { body: { a: 1 } };

  test("a plain scheme replaces the dialect's own", () => {
    const signature = { algorithm: 'sha512', header: 'X-Own-Signature', encoding: 'base64', prefix: 'v0=' };
    const { headers, body } = build(webhook({ dialect, request, secret: 'k', signature }));
    expect(Object.entries(headers).filter(([name]) => name.includes('signature'))).toEqual([
      ['x-own-signature', `v0=${createHmac('sha512', 'k').update(body!).digest('base64')}`],
    ]);
  });

  test.each([request, { method: 'GET' }])('verifySignature accepts a request of %j and no other', (given) => {
    const { headers, body = Buffer.alloc(0) } = build(webhook({ dialect, request: given, secret: 'k' }));
    expect(verifySignature({ headers, body, secret: 'k' })?.valid).toBe(true);
    expect(verifySignature({ headers, body, secret: 'other' })?.valid).toBe(false);
    expect(verifySignature({ headers, body: Buffer.from(`${body} `), secret: 'k' })?.valid).toBe(false);
  });
});

test('verifySignature gives no verdict on an unsigned request', () => {
  expect(verifySignature({ headers: { accept: '*/*' }, body: Buffer.alloc(0), secret: 'k' })).toBeUndefined();
});

test.each([
  [
    { content: '{timestamp}.{body}', format: 't={timestamp},v1={signature}' },
    '1769850000.{id}',
    { 'x-signature': 't=1769850000,v1=@' },
  ],
  [
    { content: 'v0:{timestamp}:{body}', prefix: 'v0=', timestampHeader: 'X-Time' },
    'v0:1769850000:{id}',
    { 'x-signature': 'v0=@', 'x-time': '1769850000' },
  ],
  [{ content: '{id}\n{body}' }, 'the-id\n{id}', { 'x-signature': '@', 'webhook-id': 'the-id' }],
])('the scheme %j signs %j', (signature, content, expected) => {
  const digest = createHmac('sha256', 'k').update(content).digest('hex');
  const headers = signatureHeaders(webhook({ secret: 'k', signature }), 'the-id', Buffer.from('{id}'), NOW);
  expect(headers).toEqual({ ...expected, 'x-signature': expected['x-signature'].replace('@', digest) });
});

test('verifySignature checks a signature over the time and the body', () => {
  const signature = {
    header: 'X-Sig',
    content: '{timestamp}.{body}',
    format: 't={timestamp},v1={signature}',
  };
  const { headers, body } = build(webhook({ secret: 'k', signature }));
  expect(['k', 'other'].map((secret) => verifySignature({ headers, body: body!, secret })?.valid)).toEqual([
    true,
    false,
  ]);
});

describe('Ed25519', () => {
  const signature = { algorithm: 'ed25519' };

  test('a key of 32 bytes signs id.timestamp.body', () => {
    const seed = Buffer.alloc(32, 7);
    const secret = `whsk_${seed.toString('base64')}`;
    const headers = signatureHeaders(webhook({ secret, signature }), 'id', Buffer.from('{}'), NOW);
    const x = Buffer.from(publicKeyOf(secret).replace('whpk_', ''), 'base64').toString('base64url');
    const key = createPublicKey({ format: 'jwk', key: { kty: 'OKP', crv: 'Ed25519', x } });
    const [version, bytes] = headers['webhook-signature']!.split(',');
    expect([
      version,
      verify(null, Buffer.from('id.1769850000.{}'), key, Buffer.from(bytes!, 'base64')),
    ]).toEqual(['v1a', true]);
  });

  test('a change of algorithm replaces a generated key, and refuses a supplied one', () => {
    const signing = webhook({ signature }, webhook());
    expect(signing.secret!.value).toMatch(/^whsk_/);
    expect(webhook({ signature }, signing).secret).toEqual(signing.secret);
    expect(webhook({}, signing).secret!.value).toMatch(/^whsec_/);
    expect(() => webhook({ signature }, webhook({ secret: 'mine' }))).toThrow(
      'must be an Ed25519 private key',
    );
  });

  test('in svix, a rotation to a whsk_ key signs with both kinds', () => {
    const [before, key] = [webhook({ dialect: 'svix' }), newPrivateKey()];
    const { headers, body } = build({ ...before, ...withRotatedSecret(before, 60, NOW, key) });
    const keys = [publicKeyOf(key), before.secret!.value, publicKeyOf(newPrivateKey())];
    expect(keys.map((secret) => verifySignature({ headers, body: body!, secret })?.valid)).toEqual([
      true,
      true,
      false,
    ]);
  });
});
