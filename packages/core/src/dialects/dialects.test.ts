import { createHmac } from 'node:crypto';
import fc from 'fast-check';
import { jsonEquals, valueAt } from '../json/index.ts';
import { anyJson, build, check, DELIVERY_UUID, event, NOW, webhook } from '../test/fixtures.ts';
import { DIALECT_NAMES } from './registry.ts';

const phids = (list) => list.map(({ phid }) => phid);

test('standard wraps the payload with its type and time', () => {
  const { text, headers } = build(webhook(), event({ payload: '{"n":1.50}' }), {}, NOW + 5000);
  expect(text).toBe('{"type":"invoice.paid","timestamp":"2026-01-31T09:00:00.000Z","data":{"n":1.50}}');
  expect(headers).toEqual({
    accept: '*/*',
    'user-agent': 'Hooklane/1.2.3',
    'content-type': 'application/json',
    'webhook-id': DELIVERY_UUID,
    'webhook-timestamp': String(NOW / 1000 + 5),
    'webhook-signature': expect.stringMatching(/^v1,[\w+/]{43}=$/),
  });
});

test('pact sends no body and no signature of its own', () => {
  const { body, headers } = build(webhook({ dialect: 'pact' }));
  expect([body, Object.keys(headers)]).toEqual([undefined, ['accept', 'user-agent']]);
});

test("a webhook's headers replace the User-Agent, but not what the dialect vouches for", () => {
  const headers = { 'User-Agent': 'mine', 'X-Launchpad-Delivery': '1', 'X-Hub-Signature': 'x' };
  expect(build(webhook({ dialect: 'launchpad', secret: 's', request: { headers } })).headers).toMatchObject({
    'user-agent': 'mine',
    'x-launchpad-delivery': '7',
    'x-hub-signature': expect.stringMatching(/^sha1=/),
  });
});

test.each(DIALECT_NAMES)('%s sends no body of its own with a GET', (dialect) => {
  expect(build(webhook({ dialect, request: { method: 'GET' } })).body).toBeUndefined();
});

describe('launchpad', () => {
  const hook = webhook({ dialect: 'launchpad', secret: 'sekrit' });

  test.each([
    ['{"foo": "bar"}', 'sha1=de75f136c37d89f5eb24834468c1ecd602fa95dd'],
    ['{"ping": true}', 'sha1=1f84d89bbe1829e5842139181297352653e26a8d'],
  ])('gives the known signature of %s', (payload, signature) => {
    const { text, headers } = build(hook, event({ payload }));
    expect([text, headers['x-hub-signature']]).toEqual([payload, signature]);
  });

  test("writes JSON as Python's json.dumps does", () => {
    expect(
      build(hook, event({ payload: '{"é":["\\/ \\u00C9\\u0041 😀\x7f\\n", "a,b:c", {}, []],"1":1.0}' })).text,
    ).toBe('{"\\u00e9": ["/ \\u00c9A \\ud83d\\ude00\\u007f\\n", "a,b:c", {}, []], "1": 1.0}');
  });

  test("sends a sub-scope under its parent's name, and no signature without a secret", () => {
    expect(
      build(webhook({ dialect: 'launchpad' }), event({ name: 'merge-proposal:0.1::edit' })).headers,
    ).toEqual({
      accept: '*/*',
      'user-agent': expect.stringMatching(/^launchpad\.net-Webhooks\//),
      'content-type': 'application/json',
      'x-launchpad-event-type': 'merge-proposal:0.1',
      'x-launchpad-delivery': '7',
    });
  });
});

describe('phabricator', () => {
  const hook = webhook({ dialect: 'phabricator', secret: 'sekrit' });
  const envelope = (...rest: any[]) => JSON.parse(build(hook, ...rest).text!);

  test('gives the known signature of the known 250 bytes', () => {
    const sent = event({ payload: { object: { type: 'TASK', phid: 'PHID-TASK-a' } } });
    const { body, headers } = build(
      hook,
      { ...sent, createdAt: new Date(12_345_678) },
      { triggers: ['PHID-HRUL-b'] },
    );
    expect(body).toHaveLength(250);
    expect(headers['x-phabricator-webhook-signature']).toBe(
      '5cf91cc783839a9470e75e64b8a00bc6e4dc46a8ad39217b53f10d68e567929d',
    );
  });

  test("makes up an object from the event's id when the payload has none", () => {
    const { object, transactions } = envelope(event({ payload: { object: 'invoice', transactions: 3 } }));
    expect(object).toEqual({ type: 'EVNT', phid: expect.stringMatching(/^PHID-EVNT-[a-z2-7]{20}$/) });
    expect(transactions).toEqual([]);
    expect(envelope().object).toEqual(object);
    expect(envelope(event({ id: 'other' })).object).not.toEqual(object);
  });

  test('names the rules, then the webhook, and for a test a user', () => {
    expect(phids(envelope(event(), { triggers: ['big', '#2', '#webhook'] }).triggers)).toEqual([
      'big',
      expect.stringMatching(/^PHID-HRUL-[a-z2-7]{20}$/),
      expect.stringMatching(/^PHID-HWBH-[a-z2-7]{20}$/),
    ]);
    expect(phids(envelope(event(), { test: true }).triggers)).toEqual([expect.stringMatching(/^PHID-USER-/)]);
  });

  test("passes on the event's flags and the time that it was queued", () => {
    expect(envelope(event({ silent: true, secure: true }), {}, NOW + 60_000).action).toEqual({
      test: false,
      silent: true,
      secure: true,
      epoch: NOW / 1000,
    });
  });
});

describe('for any payload', () => {
  const KEY = Buffer.alloc(32, 'k');
  const hmac = (algorithm: string, body: Buffer) => createHmac(algorithm, 'clé').update(body).digest('hex');
  const standard = (body: Buffer) =>
    `v1,${createHmac('sha256', KEY)
      .update(`${DELIVERY_UUID}.${NOW / 1000}.`)
      .update(body)
      .digest('base64')}`;
  const whsec = { secret: `whsec_${KEY.toString('base64')}` };

  test.each([
    ['standard', whsec, 'data.object.v', 'webhook-signature', standard],
    ['pact', { ...whsec, request: { body: '${event.payload}' } }, 'object.v', 'webhook-signature', standard],
    ['launchpad', {}, 'object.v', 'x-hub-signature', (body) => `sha1=${hmac('sha1', body)}`],
    ['phabricator', {}, 'object.v', 'x-phabricator-webhook-signature', (body) => hmac('sha256', body)],
    ['cloudcms', {}, '_cloudcms.object.v', 'x-cloudcms-signature', (body) => hmac('md5', body)],
  ])(
    "%s's body has the same content, and its signature covers the bytes",
    (dialect, given, path, header, sign) => {
      const hook = webhook({ dialect, secret: 'clé', ...given });
      const normal = (text: string) =>
        text.replace(/"(\\.|[^"\\])*"/gs, (literal) => JSON.stringify(JSON.parse(literal)));
      check(
        fc.property(anyJson, (value) => {
          const { body, headers } = build(hook, event({ payload: `{"object":{"v":${value}}}` }));
          const received = valueAt(event({ payload: `${body}` }).payload, path.split('.'))!;
          expect(jsonEquals(received, value)).toBe(true);
          // With its strings spelt one way, it is the same text: order, repeats and digits.
          expect(normal(received)).toBe(normal(value));
          expect(headers[header]).toBe(sign(body!));
        }),
      );
    },
  );
});
