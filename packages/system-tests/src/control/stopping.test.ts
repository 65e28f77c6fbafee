import { waitFor } from '@hooklane/testkit';
import {
  arrivals,
  attempted,
  holdNext,
  LATER,
  passThroughLane,
  publishAll,
  statusOf,
} from '../delivery/test/lanes.ts';
import { useStack } from '../test/stack.ts';
import { auditOf, outcomesOf, post } from './test/runs.ts';

const stack = useStack({ env: LATER });
const soon = (ms: number) => new Date(Date.now() + ms).toISOString();

describe('a pause by hand', () => {
  test('keeps events through a test and an edit, and sends them in order once it is resumed', async () => {
    const webhook = await stack.addWebhook();
    expect(await post(stack, `${webhook.href}/pause`, 200)).toMatchObject({
      paused: true,
      pausedByHand: true,
      pausedUntil: null,
    });
    await publishAll(stack, webhook, [1, 2, 3]);
    await passThroughLane(stack, webhook);
    await webhook.edit({ description: 'Held' });
    await passThroughLane(stack, webhook);
    expect(arrivals(webhook)).toEqual(['test', 'test']);
    expect(await statusOf(stack, webhook)).toMatchObject({ paused: true, pending: 3 });
    expect((await stack.api.get('/webhooks?state=paused')).text).toContain(webhook.uuid);
    expect((await stack.api.get('/stats')).body.backlog.pausedWebhooks).toBe(1);

    expect(await post(stack, `${webhook.href}/resume`, 200)).toMatchObject({
      paused: false,
      pausedByHand: false,
    });
    await webhook.received(5);
    expect(arrivals(webhook).slice(2)).toEqual([1, 2, 3]);
    expect(await auditOf(stack, webhook.uuid)).toEqual(
      expect.arrayContaining(['webhook.paused', 'webhook.resumed']),
    );
  });

  test('ends by itself at its time, and a later one replaces an earlier', async () => {
    const webhook = await stack.addWebhook();
    await post(stack, `${webhook.href}/pause`, 200);
    await webhook.publish();
    const until = soon(1500);
    await post(stack, `${webhook.href}/pause`, 200, { until });
    const [request] = await webhook.received();
    expect(request!.time).toBeGreaterThanOrEqual(Date.parse(until));
    expect(await statusOf(stack, webhook)).toMatchObject({ paused: false, pausedByHand: false });
    expect(await auditOf(stack, webhook.uuid)).toContain(`webhook.paused until ${until}`);
  });

  test('lets the request in flight finish, and starts no other', async () => {
    const webhook = await stack.addWebhook();
    const held = holdNext(webhook);
    await publishAll(stack, webhook, [1, 2]);
    await held.arrived;
    await post(stack, `${webhook.href}/pause`, 200);
    held.answer(200);
    await passThroughLane(stack, webhook);
    expect(await outcomesOf(webhook)).toEqual(['success', 'not_run', 'success']);
  });

  test.each([
    [{ until: '2020-01-01T00:00:00Z' }, 'until', /future/],
    [{ until: '2999-02-30T00:00:00Z' }, 'until', /real date/],
    [{ until: 60 }, 'until', /string/],
    [{ for: '1h' }, 'for', /known/],
  ])('refuses %j', async (body, field, message) => {
    const webhook = await stack.addWebhook();
    expect(await post(stack, `${webhook.href}/pause`, 400, body)).toEqual({
      errors: { [field]: [expect.stringMatching(message)] },
    });
    expect(await statusOf(stack, webhook)).toMatchObject({ paused: false });
  });
});

describe('cancelling', () => {
  test('the bad delivery frees an ordered webhook, and it can be retried later', async () => {
    const webhook = await stack.addWebhook({ delivery: { ordered: true } }, ({ text }) =>
      text.includes('bad') ? 500 : 200,
    );
    await publishAll(stack, webhook, ['bad', 'good']);
    const [bad, good] = await attempted(webhook, 1);
    const cancel = `/triggered-webhooks/${bad.uuid}/cancel`;
    expect(await post(stack, cancel, 200)).toMatchObject({
      status: 'failure',
      failureReason: 'cancelled',
      nextAttemptAt: null,
    });
    await webhook.settled(2);
    expect(await post(stack, cancel, 200)).toMatchObject({ failureReason: 'cancelled' });
    expect((await post(stack, `/triggered-webhooks/${good.uuid}/cancel`, 409)).error).toMatch(
      /has already succeeded/,
    );

    webhook.handler = () => 200;
    await post(stack, `/triggered-webhooks/${bad.uuid}/retry`, 202);
    await webhook.settled(2);
    expect(await outcomesOf(webhook)).toEqual(['success', 'success']);
    expect(await auditOf(stack, bad.uuid)).toEqual(['delivery.cancelled', 'delivery.retried']);
  });

  test('a delivery in flight is not tried again when that attempt fails', async () => {
    const webhook = await stack.addWebhook({ delivery: { retrySchedule: [0, 0] } });
    const held = holdNext(webhook);
    await webhook.publish('once');
    await held.arrived;
    await post(stack, `/triggered-webhooks/${(await webhook.deliveries())[0].uuid}/cancel`, 200);
    held.answer(500);
    await passThroughLane(stack, webhook);
    expect(arrivals(webhook)).toEqual(['once', 'test']);
    expect(await outcomesOf(webhook)).toEqual(['cancelled', 'success']);
  });

  test('by filter takes what fits of one webhook, and a replay takes it back', async () => {
    const webhook = await stack.addWebhook({}, ({ text }) => (text.includes('bad') ? 500 : 200));
    const other = await stack.addWebhook({ events: [webhook.event] }, () => 500);
    await publishAll(stack, webhook, ['good', 'bad']);
    await attempted(webhook, 2);
    await post(stack, `${webhook.href}/pause`, 200);
    await webhook.publish('early');
    const { createdAt } = (await webhook.deliveries()).at(-1);
    await waitFor(() => Date.now() > Date.parse(createdAt) + 1);
    await webhook.publish('late');

    const cancel = `${webhook.href}/cancel`;
    expect(await post(stack, cancel, 200, { dryRun: true })).toEqual({ count: 3 });
    expect(await post(stack, cancel, 202, { status: 'not_run', until: createdAt })).toEqual({ count: 1 });
    expect(await outcomesOf(webhook)).toEqual(['success', 'retrying', 'cancelled', 'not_run']);
    expect(await post(stack, cancel, 202, { since: soon(60_000) })).toEqual({ count: 0 });
    expect(await post(stack, cancel, 202)).toEqual({ count: 2 });
    expect(await statusOf(stack, webhook)).toMatchObject({ pending: 0, counts: { failure: 3 } });
    expect(await statusOf(stack, other)).toMatchObject({ pending: 4 });
    expect(await auditOf(stack, webhook.uuid)).toContain('deliveries.cancelled 2 cancelled');

    webhook.handler = () => 200;
    await post(stack, `${webhook.href}/resume`, 200);
    expect(await post(stack, `${webhook.href}/replay`, 202)).toEqual({ count: 3 });
    await webhook.received(5);
  });

  test.each([
    [{ status: 'failure' }, 'status'],
    [{ status: [] }, 'status'],
    [{ since: 'yesterday' }, 'since'],
    [{ missing: true }, 'missing'],
  ])('by filter refuses %j', async (body, field) => {
    const webhook = await stack.addWebhook();
    expect(Object.keys((await post(stack, `${webhook.href}/cancel`, 400, body)).errors)).toEqual([field]);
  });
});

test('a final code fails a delivery at once, and any other is retried', async () => {
  const webhook = await stack.addWebhook(
    { delivery: { finalCodes: [400, 422] } },
    ({ text }) => JSON.parse(text).data,
  );
  await publishAll(stack, webhook, [422, 404, 400, 200]);
  await attempted(webhook, 4);
  expect(await outcomesOf(webhook)).toEqual(['rejected', 'retrying', 'rejected', 'success']);
});

describe('a receiver that stays dead', () => {
  const delivery = { retrySchedule: Array(100).fill(0.25), disableAfterSeconds: 0.6 };
  const disabled = ({ href }: { href: string }) =>
    waitFor(async () => {
      const { body } = await stack.api.get(href);
      return !body.enabled && body;
    });

  test('is disabled with its reason though nobody listens, and starts afresh when it is enabled', async () => {
    const webhook = await stack.addWebhook({ delivery }, () => 500);
    const patient = await stack.addWebhook(
      { events: [webhook.event], delivery: { retrySchedule: [0.25, 0.25, 0.25] } },
      () => 500,
    );
    await webhook.publish();
    const { disabledReason } = await disabled(webhook);
    expect(disabledReason).toMatch(/Every attempt has failed since .* status 500/);
    expect(await auditOf(stack, webhook.uuid)).toContain(`webhook.disabled ${disabledReason}`);
    await webhook.settled();
    await patient.settled();
    expect((await stack.api.get(patient.href)).body.enabled).toBe(true);

    expect(await webhook.edit({ enabled: true })).not.toHaveProperty('disabledReason');
    webhook.handler = () => 200;
    holdNext(webhook).answer(500);
    await post(stack, `${webhook.href}/replay`, 202);
    expect(await webhook.settled()).toMatchObject([{ status: 'success' }]);
  });

  test('is announced, and so is a delivery that succeeds after it was reported as failed', async () => {
    const alerts = await stack.addWebhook({
      target: 'dead',
      events: ['hooklane.webhook.disabled', 'hooklane.delivery.*'],
    });
    const heard = (type: string) =>
      waitFor(() =>
        alerts
          .requests()
          .map(({ text }) => JSON.parse(text))
          .find((alert) => alert.type === type),
      );
    const dead = await stack.addWebhook({ target: 'dead', delivery }, () => 500);
    await dead.publish();
    expect((await heard('hooklane.webhook.disabled')).data).toMatchObject({
      webhook: { uuid: dead.uuid },
      reason: (await disabled(dead)).disabledReason,
    });

    const flaky = await stack.addWebhook({ target: 'dead', delivery: { retrySchedule: [] } }, () => 500);
    await flaky.publish();
    const [{ uuid }] = await flaky.settled();
    flaky.handler = () => 200;
    await post(stack, `${flaky.href}/replay`, 202);
    expect((await heard('hooklane.delivery.recovered')).data).toMatchObject({ delivery: { uuid } });
  });
});

describe('erasing a payload', () => {
  test('leaves the records, fails what is pending, and lets nothing send it again', async () => {
    const done = await stack.addWebhook({}, ({ text }, response) => response.end(text));
    const waiting = await stack.addWebhook({ events: [done.event] }, () => 500);
    const { id } = await done.publish({ name: 'Ada Lovelace' });
    const [[sent], [pending]] = [await done.settled(), await attempted(waiting, 1)];
    for (let time = 0; time < 2; time++) await stack.api.delete(`/events/${id}/payload`).expect(204);

    expect((await stack.api.get(`/events/${id}`)).body).toMatchObject({ erased: true, payload: null });
    expect(await stack.delivery(sent.uuid)).toMatchObject({
      status: 'success',
      erased: true,
      attempts: [{ statusCode: 200, erased: true }],
    });
    expect(await outcomesOf(waiting)).toEqual(['erased']);
    for (const { uuid } of [sent, pending]) {
      for (const path of ['', '/logs']) {
        expect((await stack.api.get(`/triggered-webhooks/${uuid}${path}`).expect(200)).text).not.toMatch(
          /Ada|undefined/,
        );
      }
      expect((await post(stack, `/triggered-webhooks/${uuid}/retry`, 409)).error).toMatch(/erased/);
    }
    expect(await post(stack, `${waiting.href}/replay`, 200, { dryRun: true })).toEqual({ count: 0 });
    expect(await post(stack, `${waiting.href}/replay`, 202)).toEqual({ count: 0 });
    expect(await auditOf(stack, id)).toContain('event.erased');
  });

  test('does not guess among targets that share an id', async () => {
    for (const target of ['a', 'b'])
      await post(stack, '/events', 202, { id: 'shared', name: 'made', target, payload: 1 });
    expect((await stack.api.delete('/events/shared/payload').expect(400)).body.errors).toHaveProperty(
      'target',
    );
    await stack.api.delete('/events/shared/payload?target=a').expect(204);
    expect((await stack.api.get('/events/shared?target=b')).body.payload).toBe(1);
  });
});
