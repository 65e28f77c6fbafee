import { waitFor } from '@hooklane/testkit';
import { describeOnBothQueues, useStack } from '../test/stack.ts';
import { arrivals, attempted, holdNext, passThroughLane, publishAll, range } from './test/lanes.ts';

describeOnBothQueues('a rate limit', (queue) => {
  const stack = useStack({ ...queue, workers: 2, env: { HOOKLANE_SWEEP_INTERVAL: '1h' } });

  const HOURLY = { delivery: { rateLimit: { max: 1, perSeconds: 3600 } } };

  test('no window holds more requests than the limit, across workers and with retries', async () => {
    const webhook = await stack.addWebhook({ delivery: { rateLimit: { max: 4, perSeconds: 0.4 } } }, () =>
      webhook.requests().length % 5 === 0 ? 500 : 200,
    );
    for (const index of range(16)) await webhook.publish(index);

    await webhook.settled(16);
    const times = webhook.requests().map(({ time }) => time);
    expect(times).toHaveLength(19);
    times.slice(4).forEach((time, index) => expect(time - times[index]!).toBeGreaterThanOrEqual(398));
    expect(stack.receiver.overlaps).toEqual([]);
  });

  test('the limit outlives the workers that counted the requests', async () => {
    const webhook = await stack.addWebhook(HOURLY);
    await webhook.publish(0);
    await webhook.settled();
    await stack.stopWorkers();
    await Promise.all([stack.addWorker(), stack.addWorker()]);

    await webhook.publish(1);
    await passThroughLane(stack, webhook);
    expect(arrivals(webhook)).toEqual([0, 'test']);
  });

  test('an edit that keeps the limit keeps the wait, and one that lifts it frees the backlog', async () => {
    const webhook = await stack.addWebhook(HOURLY);
    await publishAll(stack, webhook, [0, 1]);
    await attempted(webhook, 1);

    await webhook.edit({ description: 'Renamed' });
    await waitFor(
      async () => Date.parse((await webhook.deliveries())[1].nextAttemptAt) > Date.now() + 3_000_000,
    );
    expect(arrivals(webhook)).toEqual([0]);

    await webhook.edit({ delivery: {} });
    await webhook.settled(2);
    expect(arrivals(webhook)).toEqual([0, 1]);
  });

  test('a limit that is lifted while a request is in flight does not come back', async () => {
    const webhook = await stack.addWebhook(HOURLY);
    const held = holdNext(webhook);
    await publishAll(stack, webhook, [0, 1]);
    await held.arrived;
    await webhook.edit({ delivery: {} });
    held.answer(200);

    expect(await webhook.settled(2)).toMatchObject([{ status: 'success' }, { status: 'success' }]);
  });

  test('a manual retry waits for the limit, and a test behind it does not', async () => {
    const webhook = await stack.addWebhook(HOURLY);
    const held = holdNext(webhook);
    await webhook.publish(0);
    await held.arrived;
    const [{ uuid }] = await webhook.deliveries();
    await stack.api.post(`/triggered-webhooks/${uuid}/retry`).expect(202);
    await stack.api.post(`${webhook.href}/ping`).expect(202);
    held.answer(200);

    const [retried] = await attempted(webhook, 2);
    expect(arrivals(webhook)).toEqual([0, { ping: true }]);
    expect(Date.parse(retried.nextAttemptAt)).toBeGreaterThan(Date.now() + 3_000_000);
  });
});
