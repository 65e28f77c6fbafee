import { createClient, type SignedRequest, verify } from '@hooklane/client';
import { useStack } from '../test/stack.ts';

const stack = useStack();

function verdict(request: SignedRequest): string {
  try {
    verify(request);
    return 'valid';
  } catch (error: any) {
    return error.reason ?? error.name;
  }
}

async function delivered(definition: any) {
  const webhook = await stack.addWebhook(definition);
  const secret = definition.secret ?? (await createClient({ url: stack.url }).secrets.get(webhook.uuid));
  await webhook.publish({ text: 'Grüße 🎉' });
  const { headers, body } = (await webhook.received())[0]!;
  return {
    webhook,
    request: { dialect: definition.dialect, signature: definition.signature, secret, headers, body },
  };
}

test.each([
  {},
  { secret: 'plain wörds' },
  { secret: Buffer.alloc(24, 7).toString('base64') },
  { dialect: 'pact', secret: 'no body' },
  { dialect: 'launchpad', secret: 'sécret' },
  { dialect: 'phabricator' },
  { dialect: 'svix' },
  { dialect: 'cloudevents' },
  { secret: 's', signature: { content: '{timestamp}.{body}', format: 't={timestamp},v1={signature}' } },
  {
    secret: 's',
    signature: { content: '{id}:{timestamp}:{body}', prefix: 'v0=(', timestampHeader: 'X-Time' },
  },
  { dialect: 'cloudcms', secret: 's' },
  { dialect: 'cloudcms', secret: 's', signature: { encoding: 'base64' } },
  { dialect: 'launchpad', secret: 's', signature: {} },
  { secret: 's', signature: { algorithm: 'sha512', header: 'X-Hub-Signature-512', prefix: 'sha512=' } },
])('accepts a real delivery of %j, and no changed one', async (definition) => {
  const { request } = await delivered(definition);
  const shouted = Object.fromEntries(
    Object.entries(request.headers).map(([name, value]) => [name.toUpperCase(), value]),
  );
  expect(verdict(request)).toBe('valid');
  expect(verdict({ ...request, headers: shouted, body: request.body.toString() })).toBe('valid');
  expect(
    verdict({
      ...request,
      headers: new Headers(request.headers as any),
      body: Uint8Array.from(request.body).buffer,
    }),
  ).toBe('valid');
  expect(verdict({ ...request, secret: ['another', request.secret] })).toBe('valid');

  expect(verdict({ ...request, secret: 'another' })).toBe('wrong_signature');
  expect(verdict({ ...request, body: `${request.body} ` })).toBe('wrong_signature');
  expect(verdict({ ...request, headers: {} })).toBe('missing_header');
});

test('the id and the time are signed, and the time must be near', async () => {
  const { request } = await delivered({});
  const sent = Number(request.headers['webhook-timestamp']) * 1000;
  const at = (seconds: number, toleranceSeconds?: number) =>
    verdict({ ...request, now: sent + seconds * 1000, toleranceSeconds });
  expect([at(300), at(-300), at(3600, 3600)]).toEqual(['valid', 'valid', 'valid']);
  expect([at(301), at(-301), at(0, NaN)]).toEqual(['timestamp', 'timestamp', 'timestamp']);
  for (const name of ['webhook-id', 'webhook-timestamp', 'webhook-signature']) {
    expect(verdict({ ...request, headers: { ...request.headers, [name]: '1' } })).toBe('wrong_signature');
  }
});

test('during a rotation, the old secret and the new both verify', async () => {
  const { webhook, request } = await delivered({});
  const next = await createClient({ url: stack.url }).secrets.rotate(webhook.uuid, { graceSeconds: 600 });
  await webhook.publish();
  const { headers, body } = (await webhook.received(2))[1]!;
  expect([request.secret, next].map((secret) => verdict({ secret, headers, body }))).toEqual([
    'valid',
    'valid',
  ]);
  expect(verdict({ ...request, secret: next })).toBe('wrong_signature');
});

test.each([
  { secret: '' },
  { secret: undefined },
  { secret: [] },
  { secret: 'whsec_' },
  { body: {} },
  { dialect: 'github' },
])("%j is the receiver's mistake, not the sender's", (mistake) =>
  expect(verdict({ secret: 's', headers: {}, body: '', ...mistake } as any)).toBe('TypeError'),
);

test('a plain signature over the time must be near too', async () => {
  const signature = { content: '{timestamp}.{body}', format: '{timestamp} {signature}' };
  const { request } = await delivered({ secret: 's', signature });
  expect(verdict({ ...request, now: Date.now() + 3_600_000 })).toBe('timestamp');
});

test('a public key does not verify an HMAC that was made with it', async () => {
  const { request } = await delivered({ secret: `whpk_${Buffer.alloc(32, 7).toString('base64')}` });
  expect(verdict(request)).toBe('wrong_signature');
});
