import { query, waitFor } from '@hooklane/testkit';
import { describeOnBothQueues, useStack } from '../test/stack.ts';
import {
  arrivals,
  holdNext,
  passThroughLane,
  publishAll,
  range,
  statusBecomes,
  statusOf,
} from './test/lanes.ts';

describeOnBothQueues('test calls', (queue) => {
  const stack = useStack({
    ...queue,
    workers: 2,
    env: { HOOKLANE_PAUSE_AFTER: '1', HOOKLANE_PAUSE_FOR: '1h' },
  });

  const PING = { ping: true };

  test('tests go ahead of a backlog, and wait for the request in flight', async () => {
    const webhook = await stack.addWebhook();
    const held = holdNext(webhook);
    await publishAll(stack, webhook, range(4));
    await held.arrived;

    const ping = await stack.api.post(`${webhook.href}/ping`).expect(202);
    expect(ping.body).toMatchObject({
      eventName: 'ping',
      test: true,
      status: 'not_run',
      attemptsRemaining: 1,
    });
    const executed = passThroughLane(stack, webhook).then(({ body }) => body);
    await waitFor(async () => (await webhook.deliveries()).length === 6);
    expect(arrivals(webhook)).toEqual([0]);
    held.answer(200);

    expect(await executed).toMatchObject({ success: true, response: { status: 200 } });
    await webhook.settled(6);
    expect(arrivals(webhook)).toEqual([0, PING, 'test', 1, 2, 3]);
  });

  test('tests that are asked for together are each sent once, one at a time', async () => {
    const webhook = await stack.addWebhook({}, () => 500);
    await Promise.all(
      range(8).flatMap(() => [
        passThroughLane(stack, webhook),
        stack.api.post(`${webhook.href}/ping`).expect(202),
      ]),
    );

    for (const delivery of await webhook.settled(16))
      expect(delivery).toMatchObject({ failureReason: 'exhausted', attemptsMade: 1 });
    expect(webhook.requests()).toHaveLength(16);
    expect(stack.receiver.overlaps).toEqual([]);
    expect(await statusOf(stack, webhook)).toMatchObject({ paused: false });
  });

  test('a ping passes a pause and leaves it as it was', async () => {
    const webhook = await stack.addWebhook({}, () => 500);
    await webhook.publish(0);
    const { pausedUntil } = await statusBecomes(stack, webhook, { paused: true });
    webhook.handler = () => 200;

    await stack.api.post(`${webhook.href}/ping`).expect(202);
    await statusBecomes(stack, webhook, { pausedUntil, counts: { success: 1, retrying: 1 } });
    expect(arrivals(webhook)).toEqual([0, PING]);
  });

  test('a disabled webhook can be executed, but its ping fails', async () => {
    const webhook = await stack.addWebhook({ enabled: false });
    await stack.api.post(`${webhook.href}/ping`).expect(202);
    await passThroughLane(stack, webhook);

    expect(await webhook.settled(2)).toMatchObject([{ failureReason: 'disabled' }, { status: 'success' }]);
    expect(arrivals(webhook)).toEqual(['test']);
  });

  test('with no worker an execute gets 503, and is never sent', async () => {
    await stack.stopWorkers();
    const webhook = await stack.addWebhook();
    await Promise.all([
      stack.api.post(`${webhook.href}/execute`).expect(503, /No worker took the test/),
      stack.api
        .post('/webhooks/execute')
        .send({ request: { url: webhook.url } })
        .expect(503)
        .expect('retry-after', '5'),
    ]);
    expect(await query(stack.databaseUrl, 'SELECT id FROM webhooks WHERE transient')).toEqual([]);

    await stack.addWorker();
    await webhook.publish(0);
    expect(await webhook.settled()).toHaveLength(1);
    expect(arrivals(webhook)).toEqual([0]);
  });
});
