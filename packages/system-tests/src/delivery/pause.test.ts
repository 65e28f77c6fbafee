import { waitFor } from '@hooklane/testkit';
import { describeOnBothQueues, useStack } from '../test/stack.ts';
import {
  arrivals,
  attempted,
  dataOf,
  gapsOf,
  holdNext,
  LATER,
  passThroughLane,
  publishAll,
  range,
  statusBecomes,
  statusOf,
} from './test/lanes.ts';

const idle = { HOOKLANE_SWEEP_INTERVAL: '1h' };

describeOnBothQueues('a long pause', (queue) => {
  const stack = useStack({
    ...queue,
    env: { ...idle, ...LATER, HOOKLANE_PAUSE_AFTER: '3', HOOKLANE_PAUSE_FOR: '2h' },
  });

  /** Three deliveries have failed, and two are untried. The receiver has recovered since. */
  async function pausedWebhook() {
    const webhook = await stack.addWebhook({}, () => 500);
    await publishAll(stack, webhook, range(5));
    const status = await statusBecomes(stack, webhook, { paused: true });
    webhook.handler = () => 200;
    return { webhook, status };
  }

  test('holds the backlog and new events, shows in the status, and ends with a resume', async () => {
    const { webhook, status } = await pausedWebhook();
    await webhook.publish(5);
    const deliveries = await webhook.deliveries();
    expect(status).toMatchObject({
      pending: 5,
      oldestPendingAt: deliveries[0].createdAt,
      lastSuccessAt: null,
    });
    expect(Date.parse(status.pausedUntil) - Date.parse(status.lastFailureAt)).toBeGreaterThan(7_000_000);
    expect(new Set(deliveries.map(({ nextAttemptAt }) => nextAttemptAt))).toEqual(
      new Set([status.pausedUntil]),
    );

    await passThroughLane(stack, webhook);
    expect(await statusOf(stack, webhook)).toMatchObject({ paused: true, pending: 6 });
    const resumed = await stack.api.post(`${webhook.href}/resume`).expect(200);
    expect(resumed.body).toMatchObject({ paused: false, pausedUntil: null });

    await statusBecomes(stack, webhook, { pending: 3 });
    expect(arrivals(webhook)).toEqual([0, 1, 2, 'test', 3, 4, 5]);
  });

  test('takes failures in a row: a success starts the count again', async () => {
    const webhook = await stack.addWebhook({}, (request) => dataOf(request));
    await publishAll(stack, webhook, [500, 500, 200, 500, 500, 200]);
    await attempted(webhook, 6);
    expect(await statusOf(stack, webhook)).toMatchObject({ paused: false, pending: 4 });
  });

  test('is ended by a manual retry that succeeds, and the backlog follows at once', async () => {
    const { webhook } = await pausedWebhook();
    const [first] = await webhook.deliveries();
    await stack.api.post(`/triggered-webhooks/${first.uuid}/retry`).expect(202);

    await statusBecomes(stack, webhook, { paused: false, pending: 2 });
    expect(arrivals(webhook)).toEqual([0, 1, 2, 0, 3, 4]);
  });

  test('is not started by a request that was in flight before a resume', async () => {
    const webhook = await stack.addWebhook({}, () => 500);
    await publishAll(stack, webhook, [0, 1]);
    await attempted(webhook, 2);
    webhook.handler = () => 200;
    const held = holdNext(webhook);
    await webhook.publish(2);
    await held.arrived;

    await stack.api.post(`${webhook.href}/resume`).expect(200);
    held.answer(500);
    await attempted(webhook, 3);
    expect(await statusOf(stack, webhook)).toMatchObject({ paused: false });
  });
});

describeOnBothQueues('when a pause ends', (queue) => {
  const stack = useStack({
    ...queue,
    env: { ...idle, HOOKLANE_PAUSE_FOR: '500ms', HOOKLANE_RETRY_MAX: '50ms' },
  });

  test('one failure pauses again', async () => {
    const webhook = await stack.addWebhook({}, () => (webhook.requests().length <= 12 ? 500 : 200));
    await webhook.publish();

    expect(await webhook.settled()).toMatchObject([{ status: 'success', attemptsMade: 13 }]);
    for (const gap of gapsOf(webhook.requests()).slice(9)) expect(gap).toBeGreaterThanOrEqual(400);
    expect(await statusOf(stack, webhook)).toMatchObject({ paused: false });
  });

  test('untried deliveries go first, so ten payloads that are always refused do not starve them', async () => {
    const webhook = await stack.addWebhook({}, (request) => (dataOf(request) === 'bad' ? 400 : 200));
    await publishAll(
      stack,
      webhook,
      range(10).map(() => 'bad'),
    );
    await webhook.received(11);
    const held = holdNext(webhook);
    await held.arrived;
    const before = webhook.requests().length;
    await publishAll(stack, webhook, range(30));
    held.answer(400);

    await webhook.received(before + 30);
    expect(arrivals(webhook).slice(before, before + 30)).toEqual(range(30));
    await stack.api.delete(webhook.href).expect(204);
  });
});

describeOnBothQueues('in a paused lane', (queue) => {
  const stack = useStack({
    ...queue,
    env: { ...LATER, HOOKLANE_PAUSE_AFTER: '1', HOOKLANE_PAUSE_FOR: '1h', HOOKLANE_GC_WINDOW: '3s' },
  });

  test('deliveries expire, and so do those that are replayed into it', async () => {
    const webhook = await stack.addWebhook({}, () => 500);
    await publishAll(stack, webhook, [0, 1]);
    const expired = [
      { failureReason: 'expired', attemptsMade: 1, errorMessage: 'The receiver answered with status 500' },
      { failureReason: 'expired', attemptsMade: 0, errorMessage: 'Its window ended before it could be sent' },
    ];
    expect(await webhook.settled(2)).toMatchObject(expired);

    await stack.api.post(`${webhook.href}/replay`).expect(202, { count: 2 });
    expect(await webhook.settled(2)).toMatchObject(expired);
    expect(await statusOf(stack, webhook)).toMatchObject({ paused: true, pending: 0, oldestPendingAt: null });
    await waitFor(() =>
      stack.logs.some(({ message, reason }) => message === 'A delivery failed' && reason === 'expired'),
    );
  });
});
