import { query, waitFor } from '@hooklane/testkit';
import { describeOnBothQueues, useStack } from '../test/stack.ts';
import {
  arrivals,
  attempted,
  dataOf,
  passThroughLane,
  publishAll,
  range,
  statusBecomes,
} from './test/lanes.ts';

const ordered = (retrySchedule?: number[]) => ({ delivery: { ordered: true, retrySchedule } });

describeOnBothQueues('an ordered webhook', (queue) => {
  const stack = useStack({ ...queue, workers: 2, env: { HOOKLANE_SWEEP_INTERVAL: '1h' } });
  const retry = ({ uuid }: { uuid: string }) =>
    stack.api.post(`/triggered-webhooks/${uuid}/retry`).expect(202);

  test('gets its events in the order of acceptance, through failures and across workers', async () => {
    const refused = new Set<number>();
    const webhook = await stack.addWebhook(ordered(), (request) => {
      const index = dataOf(request);
      return index % 9 === 0 && !refused.has(index) && refused.add(index) ? 500 : 200;
    });
    for (const from of range(10)) await publishAll(stack, webhook, range(8, from * 8));

    await webhook.settled(80);
    expect(arrivals(webhook)).toEqual(
      range(80).flatMap((index) => (index % 9 === 0 ? [index, index] : index)),
    );
    expect(stack.receiver.overlaps).toEqual([]);
  });

  test('frees what stood behind a failing delivery when it stops keeping order', async () => {
    const webhook = await stack.addWebhook(ordered([3600]), (request) => (dataOf(request) === 0 ? 500 : 200));
    await publishAll(stack, webhook, range(30));
    await attempted(webhook, 1);
    await waitFor(
      async () => (await query(stack.databaseUrl, 'SELECT FROM pending WHERE parked')).length > 0,
    );

    await webhook.edit({ delivery: { retrySchedule: [3600] } });
    await waitFor(() => arrivals(webhook).length === 30);
    expect(arrivals(webhook)).toEqual(range(30));
  });

  test('moves on when the failing delivery is exhausted', async () => {
    const webhook = await stack.addWebhook(ordered([0.1, 0.1]), (request) => dataOf(request));
    await publishAll(stack, webhook, [500, 200]);

    expect(await webhook.settled(2)).toMatchObject([{ failureReason: 'exhausted' }, { status: 'success' }]);
    expect(arrivals(webhook)).toEqual([500, 500, 500, 200]);
  });

  test('lets a manual retry hurry the first delivery, but not a later one past it', async () => {
    const webhook = await stack.addWebhook(ordered([3600]), () => 500);
    await publishAll(stack, webhook, range(3));
    const [first, , third] = await attempted(webhook, 1);
    webhook.handler = () => 200;

    await retry(third);
    await passThroughLane(stack, webhook);
    await retry(first);
    await webhook.settled(4);
    expect(arrivals(webhook)).toEqual([0, 'test', 0, 1, 2]);
  });

  test('says that the deliveries behind a failing one wait for its retry', async () => {
    const webhook = await stack.addWebhook(ordered([3600]), () => 500);
    await publishAll(stack, webhook, range(2));

    const [first, second] = await attempted(webhook, 1);
    expect(second).toMatchObject({ status: 'not_run', nextAttemptAt: first.nextAttemptAt });
  });

  test('gets a replay in the original order, ahead of later deliveries', async () => {
    const webhook = await stack.addWebhook(ordered([3600]), (request) => (dataOf(request) === 3 ? 500 : 200));
    await publishAll(stack, webhook, range(5));
    await attempted(webhook, 4);

    await stack.api.post(`${webhook.href}/replay`).send({ status: 'success' }).expect(202, { count: 3 });
    await statusBecomes(stack, webhook, { pending: 2 });
    await passThroughLane(stack, webhook);
    expect(arrivals(webhook)).toEqual([0, 1, 2, 3, 0, 1, 2, 'test']);
  });
});

describeOnBothQueues('an ordered webhook with a short window', (queue) => {
  const stack = useStack({ ...queue, env: { HOOKLANE_GC_WINDOW: '4s' } });

  test('moves on when the failing delivery expires', async () => {
    const webhook = await stack.addWebhook(ordered([2, 3600]), (request) => dataOf(request));
    await webhook.publish(500);
    await attempted(webhook, 2);
    await webhook.publish(200);

    const [first, second] = await webhook.settled(2);
    expect([first.failureReason, second.status]).toEqual(['expired', 'success']);
    expect(webhook.requests()[2]!.time).toBeGreaterThanOrEqual(Date.parse(first.createdAt) + 3999);
  });
});
