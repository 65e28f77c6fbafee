import { waitFor } from '@hooklane/testkit';
import { arrivals, passThroughLane, publishAll, range } from '../delivery/test/lanes.ts';
import type { TestWebhook } from '../test/client.ts';
import { useStack } from '../test/stack.ts';
import { auditOf, post } from './test/runs.ts';

const stack = useStack();
const publish = (event: object) => post(stack, '/events', 202, event);

/** A dry run must count what the real one then does. */
async function sendMissed({ href }: TestWebhook, filter = {}) {
  const counted = await post(stack, `${href}/replay`, 200, { missing: true, dryRun: true, ...filter });
  expect(await post(stack, `${href}/replay`, 202, { missing: true, ...filter })).toEqual(counted);
  return counted.count;
}

test('a webhook that was disabled gets what it missed when asked, in order and once', async () => {
  const webhook = await stack.addWebhook({ delivery: { ordered: true } });
  await webhook.publish('before');
  await webhook.settled();
  await webhook.edit({ enabled: false });
  await publishAll(stack, webhook, [1, 2, 3]);
  await post(stack, `${webhook.href}/replay`, 409, { missing: true });
  await webhook.edit({ enabled: true });
  await passThroughLane(stack, webhook);
  expect(arrivals(webhook)).toEqual(['before', 'test']);

  expect(await sendMissed(webhook)).toBe(3);
  expect(await sendMissed(webhook)).toBe(0);
  const { eventId } = (await webhook.settled(5)).at(-1);
  expect(arrivals(webhook)).toEqual(['before', 'test', 1, 2, 3]);
  expect((await stack.api.get(`/events/${eventId}`)).body.deliveries).toBe(1);
  expect(await auditOf(stack, webhook.uuid)).toContain('deliveries.backfilled 3 queued');
});

test('asked several times at once, it creates each delivery once', async () => {
  const webhook = await stack.addWebhook({ enabled: false });
  await publishAll(stack, webhook, range(1200));
  await webhook.edit({ enabled: true });
  await post(stack, `${webhook.href}/pause`, 200);
  const answers = await Promise.all(
    range(4).map(() => post(stack, `${webhook.href}/replay`, 202, { missing: true })),
  );
  expect(answers.reduce((sum, { count }) => sum + count, 0)).toBe(1200);
  expect((await stack.api.get(`${webhook.href}/status`)).body.pending).toBe(1200);
});

test('a new or edited webhook is matched as it is now, within its target', async () => {
  for (const target of ['acme', 'globex', undefined]) {
    for (const amount of [5, 500]) await publish({ name: 'bill.paid', target, payload: { target, amount } });
  }
  await publish({ name: 'bill.paid.late', target: 'acme', payload: { amount: 900 } });
  const rules = [{ id: 'big', conditions: [{ field: 'payload.amount', operator: 'gt', value: 100 }] }];
  const webhook = await stack.addWebhook({ target: 'acme', events: ['bill.paid'], rules });
  expect(await sendMissed(webhook)).toBe(1);
  await webhook.edit({ rules: undefined });
  expect(await sendMissed(webhook)).toBe(1);
  await webhook.edit({ events: ['bill.*'] });
  expect(await sendMissed(webhook)).toBe(1);
  await webhook.received(3);
  expect(arrivals(webhook)).toEqual([
    { target: 'acme', amount: 500 },
    { target: 'acme', amount: 5 },
    { amount: 900 },
  ]);

  const { key } = await post(stack, '/api-keys', 201, { name: 'acme', scopes: ['read'], target: 'acme' });
  const operators = await stack.addWebhook({ events: ['bill.paid'] });
  expect(await sendMissed(operators)).toBe(6);
  expect((await stack.as(key).get('/triggered-webhooks')).body._embedded.triggeredWebhooks).toHaveLength(3);
});

test('since and until bound the time of the events, both inclusive', async () => {
  const times = [];
  for (const payload of [1, 2, 3]) {
    const { id } = await publish({ name: 'timed', payload });
    const { createdAt } = (await stack.api.get(`/events/${id}`)).body;
    times.push(createdAt);
    await waitFor(() => Date.now() > Date.parse(createdAt) + 1);
  }
  const webhook = await stack.addWebhook({ events: ['timed'] });
  expect(await sendMissed(webhook, { since: '9999-01-01T00:00:00Z' })).toBe(0);
  expect(await sendMissed(webhook, { until: '0001-01-01T00:00:00Z' })).toBe(0);
  expect(await sendMissed(webhook, { since: times[1], until: times[1] })).toBe(1);
  await webhook.received();
  expect(arrivals(webhook)).toEqual([2]);
});

test('tests, erased events and reports about the webhook itself are left out', async () => {
  const target = 'quiet';
  const listener = await stack.addWebhook({ target, events: ['hooklane.webhook.disabled'] });
  const webhook = await stack.addWebhook({ target, events: ['*', 'hooklane.*'] });
  await passThroughLane(stack, listener);
  await webhook.edit({ enabled: false });
  await listener.received(2);
  await publish({ id: 'erased', name: 'made', target });
  await stack.api.delete('/events/erased/payload').expect(204);
  await publish({ name: 'made', target, payload: 'kept' });
  await webhook.edit({ enabled: true });
  expect(await sendMissed(webhook)).toBe(1);
  await webhook.received();
  expect(arrivals(webhook)).toEqual(['kept']);
});

test('payloads too large for one step are all read', async () => {
  for (const n of range(10)) await publish({ name: 'large', payload: { n, text: 'x'.repeat(1_000_000) } });
  const rules = [{ conditions: [{ field: 'payload.n', operator: 'gt', value: 0 }] }];
  const webhook = await stack.addWebhook({ events: ['large'], rules });
  await post(stack, `${webhook.href}/pause`, 200);
  expect(await sendMissed(webhook)).toBe(9);
});

test('a status makes no sense with it', async () => {
  const { href } = await stack.addWebhook();
  expect(
    (await post(stack, `${href}/replay`, 400, { missing: true, status: 'failure' })).errors,
  ).toHaveProperty('status');
});
