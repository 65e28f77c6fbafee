import { waitFor } from '@hooklane/testkit';
import XHubSignature from 'x-hub-signature';
import { useStack } from '../test/stack.ts';
import { addHook, altered } from './test/hooks.ts';

const stack = useStack();
const launchpad = (given = {}) =>
  addHook(stack, { dialect: 'launchpad', events: ['git:push:0.1'], ...given });

const push = (...refs: string[]) => ({
  name: 'git:push:0.1',
  payload: {
    git_repository: '/~zoë/app/+git/app',
    git_repository_path: '~zoë/app/+git/app',
    ref_changes: Object.fromEntries(refs.map((ref) => [ref, { old: null, new: { commit_sha1: 'abc' } }])),
  },
});
const proposal = (scope: string, target_git_path = 'refs/heads/main') => ({
  name: `merge-proposal:0.1::${scope}`,
  payload: { merge_proposal: '/+merge/1', action: 'created', new: { target_git_path } },
});

test('a push arrives with the five headers, and x-hub-signature accepts it but not an altered copy', async () => {
  const hook = await launchpad({ secret: 'sekrit' });
  const { method, headers, body, text } = await hook.deliver(push('refs/heads/main'));

  expect(method).toBe('POST');
  expect(headers).toMatchObject({
    'user-agent': expect.stringMatching(/^launchpad\.net-Webhooks\//),
    'content-type': 'application/json',
    'x-launchpad-event-type': 'git:push:0.1',
    'x-launchpad-delivery': expect.stringMatching(/^\d+$/),
  });
  expect(JSON.parse(text)).toEqual(push('refs/heads/main').payload);
  expect(text).toContain('{"git_repository": "/~zo\\u00eb/app/+git/app", ');
  const verifier = new XHubSignature('sha1', 'sekrit');
  expect(verifier.verify(headers['x-hub-signature'], body)).toBe(true);
  expect(verifier.verify(headers['x-hub-signature'], altered(body))).toBe(false);
});

test("Launchpad's own test vector comes out byte for byte", async () => {
  const hook = await launchpad({ secret: 'sekrit', events: ['vector:0.1'] });
  const { text, headers } = await hook.deliver({ name: 'vector:0.1', payload: { foo: 'bar' } });
  expect([text, headers['x-hub-signature']]).toEqual([
    '{"foo": "bar"}',
    'sha1=de75f136c37d89f5eb24834468c1ecd602fa95dd',
  ]);
});

test('without a secret there is no signature', async () => {
  const { headers } = await (await launchpad()).deliver(push('main'));
  expect(Object.keys(headers).filter((name) => name.includes('signature'))).toEqual([]);
});

test("a webhook gets only its own object's events, of its own types and versions", async () => {
  const hook = await launchpad();
  expect(await hook.fires(push('main'))).toBe(true);
  expect(await hook.fires({ ...push('main'), target: 'another repository' })).toBe(false);
  expect(await hook.fires({ ...push('main'), name: 'git:push:0.2' })).toBe(false);
  expect(await hook.fires(proposal('create'))).toBe(false);
});

test.each(['bzr:push:0.1', 'merge-proposal:0.1', 'snap:build:0.1'])(
  '%s is delivered with keys added to it',
  async (name) => {
    const payload = { ...(await stack.api.get(`/event-types/${name}`)).body.example, added: [1] };
    const { headers, text } = await (await launchpad({ events: [name] })).deliver({ name, payload });
    expect([headers['x-launchpad-event-type'], JSON.parse(text)]).toEqual([name, payload]);
  },
);

test("a sub-scope reaches its own and its parent's webhooks, under the parent's name", async () => {
  for (const name of ['merge-proposal:0.1', 'merge-proposal:0.1::create']) {
    const hook = await launchpad({ events: [name] });
    expect((await hook.deliver(proposal('create'))).headers['x-launchpad-event-type']).toBe(
      'merge-proposal:0.1',
    );
    expect(await hook.fires(proposal('edit'))).toBe(name === 'merge-proposal:0.1');
  }
});

test('one ref that fits gitRefPattern sends the whole payload', async () => {
  const hook = await launchpad({
    events: ['git:push:0.1', 'merge-proposal:0.1'],
    gitRefPattern: 'refs/heads/*',
  });
  const both = push('refs/tags/v1', 'refs/heads/a/b');
  expect(JSON.parse((await hook.deliver(both)).text)).toEqual(both.payload);
  expect(await hook.fires(push('refs/tags/v1'))).toBe(false);
  expect(await hook.fires(proposal('create'))).toBe(true);
  expect(await hook.fires(proposal('create', 'refs/other'))).toBe(false);
});

test('delivery numbers follow the order of the events and survive a retry', async () => {
  const hook = await launchpad({ delivery: { retrySchedule: [0.1] } });
  hook.answers.push(500);
  await hook.send(push('0'));
  const events = ['1', '2', '3'].map((ref) => ({ ...push(ref), target: hook.target }));
  await stack.api.post('/events/batch').send({ events });

  const numbered = (await hook.received(5)).map(({ headers, text }) => ({
    number: Number(headers['x-launchpad-delivery']),
    ref: Object.keys(JSON.parse(text).ref_changes)[0],
  }));
  numbered.sort((a, b) => a.number - b.number);
  expect(numbered.map(({ ref }) => ref)).toEqual(['0', '0', '1', '2', '3']);
  expect(new Set(numbered.map(({ number }) => number)).size).toBe(4);
});

test('a delivery is listed with its result, and can be sent again under its number', async () => {
  const hook = await launchpad({ delivery: { retrySchedule: [] } });
  hook.answers.push(404);
  const first = await hook.deliver(push('main'));
  const [failed] = await hook.settled(1);
  expect(failed).toMatchObject({
    status: 'failure',
    deliveryId: first.headers['x-launchpad-delivery'],
    errorMessage: expect.stringContaining('404'),
  });

  expect(
    (await stack.api.post(`/triggered-webhooks/${failed.uuid}/retry`).send({ reset: true })).status,
  ).toBe(202);
  expect((await hook.received(2))[1].headers['x-launchpad-delivery']).toBe(failed.deliveryId);
  await waitFor(async () => (await hook.deliveries())[0].status === 'success');
  const { body } = await stack.api.get(`/triggered-webhooks/${failed.uuid}`);
  expect([body.payload, body.attempts.length]).toEqual([push('main').payload, 2]);
});

test('a ping ignores the subscription and the ref pattern, and is signed', async () => {
  const hook = await launchpad({ secret: 'sekrit', gitRefPattern: 'none' });
  const { status, body } = await stack.api.post(`${hook.href}/ping`);
  const [{ text, headers }] = await hook.received(1);
  expect([status, text]).toEqual([202, '{"ping": true}']);
  expect(headers).toMatchObject({
    'x-launchpad-event-type': 'ping',
    'x-launchpad-delivery': body.deliveryId,
    'x-hub-signature': 'sha1=1f84d89bbe1829e5842139181297352653e26a8d',
  });
});
