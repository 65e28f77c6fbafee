import { query, waitFor } from '@hooklane/testkit';
import type { TestWebhook } from '../test/client.ts';
import { useStack } from '../test/stack.ts';
import { publishAll, statusBecomes } from './test/lanes.ts';

const stack = useStack({ workers: 2, env: { HOOKLANE_PAUSE_AFTER: '2', HOOKLANE_PAUSE_FOR: '100ms' } });

const ONCE = { delivery: { retrySchedule: [] } };
const listener = (definition: object, code = 200) =>
  stack.addWebhook({ events: ['hooklane.*'], ...definition }, () => code);

/** What a webhook has been sent, once every notice is published and every delivery has ended. */
async function heardBy(webhook: TestWebhook) {
  const anythingLeft = 'SELECT FROM notices UNION ALL SELECT FROM deliveries WHERE finished_at IS NULL';
  await waitFor(async () => (await query(stack.databaseUrl, anythingLeft)).length === 0);
  return webhook.requests().map(({ text }) => JSON.parse(text));
}

test('a pause, a failed delivery and a disabled webhook are each announced once', async () => {
  const heard = await listener({ target: 'each' });
  const webhook = await stack.addWebhook({ target: 'each', description: 'Billing' }, () =>
    webhook.requests().length < 5 ? 500 : 410,
  );
  await webhook.publish({}, { id: 'order-1' });
  await heard.received(3);

  const about = { uuid: webhook.uuid, description: 'Billing' };
  const [{ uuid }] = await webhook.deliveries();
  expect(await heardBy(heard)).toMatchObject([
    {
      type: 'hooklane.webhook.paused',
      data: { webhook: about, pausedUntil: expect.stringMatching(/\.\d{3}Z$/) },
    },
    {
      type: 'hooklane.delivery.failed',
      data: {
        webhook: about,
        delivery: { uuid, eventId: 'order-1', eventName: webhook.event },
        reason: 'gone',
      },
    },
    { type: 'hooklane.webhook.disabled', data: { webhook: about, reason: 'The receiver answered 410 Gone' } },
  ]);
});

test('a disable through the API is announced, but not its backlog, a failed test or a deletion', async () => {
  const heard = await listener({ target: 'quiet' });
  const webhook = await stack.addWebhook({ target: 'quiet', delivery: { retrySchedule: [3600] } }, () => 500);
  await webhook.publish();
  await stack.api.post(`${webhook.href}/ping`).expect(202);
  await statusBecomes(stack, webhook, { counts: { retrying: 1, failure: 1 } });
  await webhook.edit({ enabled: false });
  await stack.api.delete(webhook.href).expect(204);

  expect(await heardBy(heard)).toMatchObject([
    { type: 'hooklane.webhook.disabled', data: { reason: 'It was disabled through the API' } },
  ]);
});

test('only webhooks that name them get them, and a tenant only its own', async () => {
  const target = 'acme';
  const [own, other, operator, ...broad] = await Promise.all([
    listener({ target, events: ['hooklane.delivery.failed'] }),
    listener({ target: 'globex' }),
    listener({}),
    stack.addWebhook({ target, firehose: true }),
    stack.addWebhook({ target, events: ['*'] }),
    stack.addWebhook({ target, rules: [{ conditions: [{ field: 'name', operator: 'exists' }] }] }),
  ]);
  const ofTenant = await stack.addWebhook({ target, ...ONCE }, () => 500);
  const ofOperator = await stack.addWebhook(ONCE, () => 500);
  await ofTenant.publish();
  await ofTenant.settled();
  await ofOperator.publish({}, { target });

  const subjects = async (webhook: TestWebhook) =>
    (await heardBy(webhook)).map(({ data }) => data.webhook?.uuid);
  expect(await subjects(own)).toEqual([ofTenant.uuid]);
  expect(await subjects(other)).toEqual([]);
  expect((await subjects(operator)).sort()).toEqual([ofTenant.uuid, ofOperator.uuid].sort());
  for (const webhook of broad) expect(await subjects(webhook)).toEqual([undefined, undefined]);
  await stack.api.delete(operator.href).expect(204);
});

test('listeners that fail do not feed each other, and none hears of itself', async () => {
  const definition = { target: 'loop', ...ONCE };
  const first = await listener({ ...definition, events: ['hooklane.*', 'spark'] }, 500);
  const second = await listener(definition, 500);
  await publishAll(stack, { ...first, event: 'spark' }, [1, 2]);

  const types = async (webhook: TestWebhook) => (await heardBy(webhook)).map(({ type }) => type).sort();
  expect(await types(first)).toEqual(['spark', 'spark']);
  expect(await types(second)).toEqual([
    'hooklane.delivery.failed',
    'hooklane.delivery.failed',
    'hooklane.webhook.paused',
  ]);
});

test('nobody else may publish one', async () => {
  await stack.api
    .post('/events')
    .send({ name: 'hooklane.webhook.paused' })
    .expect(400, /Hooklane's own events/);
});
