import { createHmac } from 'node:crypto';
import { waitFor } from '@hooklane/testkit';
import { useStack } from '../test/stack.ts';
import { addHook } from './test/hooks.ts';

const stack = useStack({ env: { HOOKLANE_PAUSE_AFTER: '3' } });
const phabricator = (given: object = { firehose: true }) =>
  addHook(stack, { dialect: 'phabricator', ...given });

const object = { type: 'TASK', phid: 'PHID-TASK-a' };
const transactions = [{ phid: 'PHID-XACT-TASK-b' }];
const edit = (title = '') => ({ name: 'task.edited', payload: { object, transactions, title } });
const titled = (id: string, value: string) => ({
  id,
  conditions: [{ field: 'payload.title', operator: 'contains', value }],
});
const OWN_PHID = { phid: expect.stringMatching(/^PHID-HWBH-[a-z2-7]{20}$/) };

test('a firehose gets any event in the envelope, signed with a key that can be viewed', async () => {
  const hook = await phabricator();
  const before = Math.floor(Date.now() / 1000);
  const { method, headers, text } = await hook.deliver({ ...edit(), silent: true });
  const { epoch } = JSON.parse(text).action;

  expect([method, headers['content-type']]).toEqual(['POST', 'application/json']);
  const { triggers } = JSON.parse(text);
  const action = { test: false, silent: true, secure: false, epoch };
  expect(text).toBe(`${JSON.stringify({ object, triggers, action, transactions }, null, 2)}\n`);
  expect(triggers).toEqual([OWN_PHID]);
  expect(epoch).toBeGreaterThanOrEqual(before);
  const { secret } = (await stack.api.get(`${hook.href}/secret`)).body;
  expect(headers['x-phabricator-webhook-signature']).toBe(
    createHmac('sha256', secret).update(text).digest('hex'),
  );
});

test('rules choose the events, and one call lists every rule that matched', async () => {
  const rules = [
    titled('PHID-HRUL-a', 'urgent'),
    titled('PHID-HRUL-b', 'never'),
    titled('PHID-HRUL-c', 'fix'),
  ];
  const matched = [{ phid: 'PHID-HRUL-a' }, { phid: 'PHID-HRUL-c' }];
  const [enabled, firehose] = [await phabricator({ rules }), await phabricator({ rules, firehose: true })];

  expect(await enabled.fires(edit('Typo'))).toBe(false);
  expect(JSON.parse((await enabled.deliver(edit('URGENT fix'))).text).triggers).toEqual(matched);
  expect(JSON.parse((await firehose.deliver(edit('URGENT fix'))).text).triggers).toEqual([
    ...matched,
    OWN_PHID,
  ]);
  expect(await enabled.deliveries()).toHaveLength(1);
});

test('a live request is retried until it succeeds, with the epoch of its queueing', async () => {
  const hook = await phabricator({ firehose: true, delivery: { retrySchedule: [1.1, 0] } });
  hook.answers.push(410, 302);
  await hook.send({ ...edit(), secure: true });
  const requests = await hook.received(3);
  expect(new Set(requests.map(({ text }) => text)).size).toBe(1);
  expect(JSON.parse(requests[2].text).action).toMatchObject({ secure: true });
  expect(JSON.parse(requests[2].text).action.epoch).toBeLessThan(Math.floor(requests[2].time / 1000));
  expect(await hook.settled(1)).toMatchObject([{ status: 'success' }]);
});

test('a test request is flagged, names a user, and is sent exactly once', async () => {
  const hook = await phabricator();
  hook.answers.push(500);
  await stack.api.post(`${hook.href}/ping`);
  expect(await hook.settled(1)).toMatchObject([{ status: 'failure', attemptsMade: 1 }]);
  expect(hook.requests().map(({ text }) => JSON.parse(text))).toMatchObject([
    { action: { test: true }, triggers: [{ phid: expect.stringMatching(/^PHID-USER-/) }] },
  ]);
});

test('a test request can be about a chosen object, silent and secure', async () => {
  const hook = await phabricator();
  await stack.api
    .post(`${hook.href}/execute`)
    .send({ event: edit(), silent: true, secure: true })
    .expect(200);
  expect(JSON.parse((await hook.received(1))[0].text)).toMatchObject({
    object,
    transactions,
    action: { test: true, silent: true, secure: true },
  });
});

test('disabling fails what is queued, and what happens meanwhile is never sent', async () => {
  const hook = await phabricator({ firehose: true, delivery: { retrySchedule: [3600] } });
  hook.answers.push(500);
  await hook.deliver(edit());
  await waitFor(async () => (await hook.deliveries())[0].status === 'retrying');

  await hook.edit({ enabled: false });
  expect(await hook.fires(edit())).toBe(false);
  await hook.edit({ enabled: true });
  await hook.send(edit());
  expect(await hook.settled(2)).toMatchObject([
    { status: 'failure', failureReason: 'disabled' },
    { status: 'success' },
  ]);
  expect(hook.requests()).toHaveLength(2);
});

test('many errors pause a webhook, which its status shows, and only a test gets through', async () => {
  const hook = await phabricator();
  hook.answers.push(500, 500, 500, 500);
  await hook.send(edit());
  await waitFor(async () => (await stack.api.get(`${hook.href}/status`)).body.paused);
  expect(hook.requests()).toHaveLength(3);
  await stack.api.post(`${hook.href}/ping`);
  expect(JSON.parse((await hook.received(4))[3].text).action.test).toBe(true);
  await waitFor(async () => (await hook.deliveries())[1].finishedAt);
  await stack.api.post(`${hook.href}/resume`);
  expect((await hook.settled(2))[0]).toMatchObject({ status: 'success', attemptsMade: 4 });
});

test('a request that hangs times out, and no other call starts until it has', async () => {
  const hook = await phabricator({ firehose: true, delivery: { timeoutSeconds: 2, retrySchedule: [] } });
  hook.answers.push('hang');
  await hook.deliver(edit());
  await Promise.all([hook.send(edit()), stack.api.post(`${hook.href}/ping`)]);
  const [hung] = await hook.settled(3);
  expect(hung.status).toBe('failure');
  expect(JSON.stringify((await stack.delivery(hung.uuid)).attempts)).toContain('"timeout"');
  expect(stack.receiver.overlaps).toEqual([]);
});
