import { verifySignature } from '@hooklane/core';
import { waitFor } from '@hooklane/testkit';
import { Webhook } from 'standardwebhooks';
import XHubSignature from 'x-hub-signature';
import { useStack } from '../test/stack.ts';
import { addHook, altered } from './test/hooks.ts';

const stack = useStack();
const paid = { name: 'invoice.paid', payload: { amount: 120, by: 'Zoë' } };
const signedWith = (secret: string, request) => verifySignature({ ...request, secret })?.valid;

function accepts(secret: string, { body, headers }): boolean {
  try {
    return Boolean(new Webhook(secret).verify(body, headers));
  } catch {
    return false;
  }
}

describe('the standardwebhooks package', () => {
  test('accepts a delivery and its freshly signed retry, and refuses altered copies', async () => {
    const hook = await addHook(stack, { firehose: true, delivery: { retrySchedule: [1.1] } });
    const { secret } = (await stack.api.get(`${hook.href}/secret`)).body;
    hook.answers.push(500);
    await hook.send(paid);
    const [first, retry] = await hook.received(2);

    expect(new Webhook(secret).verify(first.body, first.headers)).toMatchObject({
      type: paid.name,
      data: paid.payload,
    });
    expect(accepts(secret, retry)).toBe(true);
    expect(retry.headers['webhook-id']).toBe(first.headers['webhook-id']);
    expect(accepts(secret, { ...retry, body: altered(retry.body) })).toBe(false);
    for (const change of [
      { 'webhook-id': 'other' },
      { 'webhook-timestamp': first.headers['webhook-timestamp'] },
    ]) {
      expect(accepts(secret, { ...retry, headers: { ...retry.headers, ...change } })).toBe(false);
    }
  });

  test('accepts either secret during a grace period, which an edit does not end', async () => {
    const hook = await addHook(stack, { firehose: true });
    const old = (await stack.api.get(`${hook.href}/secret`)).body.secret;
    const { secret } = (await stack.api.post(`${hook.href}/secret/rotate`).send({ graceSeconds: 3600 })).body;
    await hook.edit({ description: 'Edited' });
    const request = await hook.deliver(paid);
    expect(secret).not.toBe(old);
    expect([accepts(old, request), accepts(secret, request)]).toEqual([true, true]);
    expect(accepts(old, { ...request, body: altered(request.body) })).toBe(false);
  });

  test('accepts only the new secret once the grace period is over', async () => {
    const hook = await addHook(stack, { firehose: true });
    const old = (await stack.api.get(`${hook.href}/secret`)).body.secret;
    const { secret } = (await stack.api.post(`${hook.href}/secret/rotate`).send({ graceSeconds: 1 })).body;
    const over = Date.now() + 1000;
    await waitFor(() => Date.now() > over);
    const request = await hook.deliver(paid);
    expect([accepts(old, request), accepts(secret, request)]).toEqual([false, true]);
  });
});

describe.each(['standard', 'pact', 'launchpad', 'phabricator', 'cloudcms'])('in %s', (dialect) => {
  const create = (given = {}) => addHook(stack, { dialect, firehose: true, ...given });

  test('a supplied secret signs, can be set again, and is never shown', async () => {
    const hook = await create({ secret: 'planted-1' });
    expect(signedWith('planted-1', await hook.deliver(paid))).toBe(true);
    const answers = [
      await stack.api.put(`${hook.href}/secret`).send({ secret: 'planted-2' }),
      await stack.api.get(`${hook.href}/secret`),
    ];
    expect(signedWith('planted-2', await hook.deliver(paid))).toBe(true);
    expect(answers[1].status).toBe(403);
    expect(
      JSON.stringify([hook, ...answers, await stack.api.get(hook.href)].map(({ body }) => body)),
    ).not.toContain('planted');
  });

  test('a rotated secret can be read, and replaces the old one at once', async () => {
    const hook = await create({ secret: 'planted' });
    const { body } = await stack.api.post(`${hook.href}/secret/rotate`);
    const request = await hook.deliver(paid);
    expect((await stack.api.get(`${hook.href}/secret`)).body).toEqual(body);
    expect([signedWith(body.secret, request), signedWith('planted', request)]).toEqual([true, false]);
  });

  test('null removes the secret unless every request must be signed', async () => {
    const required = dialect === 'standard' || dialect === 'phabricator';
    const hook = await create({ secret: 'planted' });
    expect((await stack.api.put(`${hook.href}/secret`).send({ secret: null })).status === 400).toBe(required);
    expect(signedWith('planted', await hook.deliver(paid))).toBe(required || undefined);
  });

  test("the plain scheme satisfies a receiver written for GitHub's", async () => {
    const signature = { algorithm: 'sha256', header: 'X-Hub-Signature-256', prefix: 'sha256=' };
    const hook = await create({
      secret: 'sekrit',
      signature,
      request: { body: { data: '${event.payload}' } },
    });
    const { headers, body } = await hook.deliver(paid);
    const verifier = new XHubSignature('sha256', 'sekrit');
    expect(
      [body, altered(body)].map((bytes) => verifier.verify(headers['x-hub-signature-256'], bytes)),
    ).toEqual([true, false]);
  });
});

test.each([
  ['PUT', '/secret', {}, 'secret'],
  ['PUT', '/secret', { secret: '' }, 'secret'],
  ['PUT', '/secret', { secret: 1 }, 'secret'],
  ['POST', '/secret/rotate', { graceSeconds: -1 }, 'graceSeconds'],
  ['POST', '/secret/rotate', { graceSeconds: 60 }, 'graceSeconds'],
  ['POST', '/secret/rotate', { grace: 60 }, 'grace'],
])(
  '%s %s with %j on a phabricator webhook names the field and changes nothing',
  async (method, path, given, field) => {
    const hook = await addHook(stack, { dialect: 'phabricator', firehose: true });
    const before = (await stack.api.get(`${hook.href}/secret`)).body;
    const { status, body } = await stack.api[method.toLowerCase()](hook.href + path).send(given);
    expect([status, Object.keys(body.errors)]).toEqual([400, [field]]);
    await stack.api.get(`${hook.href}/secret`).expect(200, before);
  },
);
