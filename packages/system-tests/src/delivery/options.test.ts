import { waitFor } from '@hooklane/testkit';
import { Webhook } from 'standardwebhooks';
import { describeOnBothQueues, useStack } from '../test/stack.ts';
import { arrivals, attempted, dataOf, passThroughLane, publishAll, range, statusOf } from './test/lanes.ts';

const itemsOf = (request: { text: string }) => JSON.parse(request.text);
const batchesOf = (webhook) => webhook.requests().map((request) => itemsOf(request).map(({ data }) => data));

describeOnBothQueues('lane options', (queue) => {
  const stack = useStack({
    ...queue,
    workers: 2,
    env: { HOOKLANE_SWEEP_INTERVAL: '1h', HOOKLANE_RETRY_MAX: '1h', HOOKLANE_PAUSE_AFTER: '2' },
  });
  const publishKeyed = (webhook, keys: string[]) => {
    const events = keys.map((orderingKey, payload) => ({ name: webhook.event, orderingKey, payload }));
    return stack.api.post('/events/batch').send({ events }).expect(202);
  };

  /** Requests stay open until they are answered by their payload. */
  function holdAll(webhook) {
    const open = new Map<unknown, (status: number) => void>();
    webhook.handler = (request) => new Promise((resolve) => open.set(dataOf(request), resolve));
    const answer = async (payload: unknown, status = 200) => {
      (await waitFor(() => open.get(payload)))(status);
      open.delete(payload);
    };
    return { open, answer };
  }

  test('a batch is one signed array, and each delivery has its own attempt with the bytes that were sent', async () => {
    const webhook = await stack.addWebhook({ delivery: { batch: { maxEvents: 10 } } });
    await publishAll(
      stack,
      webhook,
      range(25).map((index) => ({ index, note: 'x'.repeat(50) })),
    );

    const deliveries = await webhook.settled(25);
    const requests = webhook.requests();
    expect(batchesOf(webhook).map(({ length }) => length)).toEqual([10, 10, 5]);
    expect(requests.flatMap(itemsOf).map(({ id }) => id)).toEqual(deliveries.map(({ uuid }) => uuid));
    const { secret } = (await stack.api.get(`${webhook.href}/secret`)).body;
    expect(new Webhook(secret).verify(requests[1]!.text, requests[1]!.headers as any)).toHaveLength(10);
    for (const index of [10, 19]) {
      const { attempts } = await stack.delivery(deliveries[index].uuid);
      expect(attempts).toMatchObject([{ statusCode: 200, request: { body: requests[1]!.text } }]);
    }
  });

  test('a batch keeps within its bytes, and an event that is larger goes alone', async () => {
    const webhook = await stack.addWebhook({ delivery: { batch: { maxBytes: 1000 } } });
    await publishAll(stack, webhook, [...range(10).map(() => 'é'.repeat(90)), 'x'.repeat(40_000), 1]);
    await webhook.settled(12);

    expect(batchesOf(webhook).map(({ length }) => length)).toEqual([3, 3, 3, 1, 1, 1]);
    expect(webhook.requests().filter(({ body }) => body.length > 1000)).toHaveLength(1);
  });

  test('a batch waits for more events, and goes when it is full', async () => {
    const webhook = await stack.addWebhook({ delivery: { batch: { maxEvents: 3, maxWaitSeconds: 600 } } });
    for (const payload of range(4)) await webhook.publish(payload);
    await attempted(webhook, 3);
    await webhook.edit({ delivery: { batch: { maxEvents: 3, maxWaitSeconds: 0.5 } } });
    await webhook.settled(4);
    expect(batchesOf(webhook)).toEqual([[0, 1, 2], [3]]);
  });

  test('a refused batch is halved, also across a rate limit, and only the refused event spends its schedule', async () => {
    const delivery = { batch: {}, retrySchedule: [0], rateLimit: { max: 2, perSeconds: 0.05 } };
    const webhook = await stack.addWebhook({ delivery }, (request) =>
      itemsOf(request).some(({ data }) => data === 5) ? 422 : 200,
    );
    await publishAll(stack, webhook, range(16));

    const deliveries = await webhook.settled(16);
    expect(deliveries.filter(({ status }) => status === 'success')).toHaveLength(15);
    expect(deliveries[5]).toMatchObject({ failureReason: 'exhausted', attemptsMade: 6 });
    expect(
      batchesOf(webhook)
        .filter((batch) => batch.includes(5))
        .map(({ length }) => length),
    ).toEqual([16, 8, 4, 2, 1, 1]);
  });

  test('parallel calls fill the limit and no more, and a free one takes a new event', async () => {
    const webhook = await stack.addWebhook({ delivery: { concurrency: 3, timeoutSeconds: 60 } });
    const { open, answer } = holdAll(webhook);
    for (const payload of range(2)) await webhook.publish(payload);
    await webhook.received(2);
    await publishAll(stack, webhook, range(3, 2));
    await webhook.received(3);
    await answer(1);
    await webhook.received(4);
    expect([...open.keys()].sort()).toEqual([0, 2, 3]);

    for (const payload of [0, 2, 3, 4]) await answer(payload);
    expect((await webhook.settled(5)).map(({ attemptsMade }) => attemptsMade)).toEqual([1, 1, 1, 1, 1]);
  });

  test('keys go in parallel, each in its order', async () => {
    const webhook = await stack.addWebhook({
      delivery: { ordered: true, concurrency: 8, timeoutSeconds: 60 },
    });
    const { open, answer } = holdAll(webhook);
    await publishKeyed(webhook, ['a', 'a', 'a', 'a', 'a', 'b', 'c', 'b']);
    await webhook.received(3);
    await answer(5);
    await webhook.received(4);
    expect([...open.keys()].sort()).toEqual([0, 6, 7]);

    for (const payload of [0, 1, 2, 3, 4, 6, 7]) await answer(payload);
    await webhook.settled(8);
  });

  test('a failing key holds back only itself, also with more behind it than one read passes', async () => {
    const delivery = { ordered: true, retrySchedule: [3600], batch: { maxEvents: 1000 } };
    const webhook = await stack.addWebhook({ delivery }, () => 500);
    await webhook.publish('head', { orderingKey: 'bad' });
    const [head] = await attempted(webhook, 1);
    webhook.handler = () => 200;
    for (let time = 0; time < 3; time++) await publishKeyed(webhook, Array(700).fill('bad'));
    await webhook.publish('other', { orderingKey: 'good' });
    await webhook.received(2);
    expect(batchesOf(webhook)).toEqual([['head'], ['other']]);

    await stack.api.post(`/triggered-webhooks/${head.uuid}/retry`).expect(202);
    await waitFor(async () => (await statusOf(stack, webhook)).pending === 0);
    expect(batchesOf(webhook).slice(2).flat()).toEqual(['head', ...range(3).flatMap(() => range(700))]);
  });

  test.each([
    [429, { 'retry-after': '1800' }],
    [503, { 'retry-after': '1800' }],
  ])('%i with %j holds the whole lane, pauses nothing, and lets a test through', async (code, headers) => {
    const webhook = await stack.addWebhook(
      {},
      (_request, response) => void response.writeHead(code, headers).end(),
    );
    await publishAll(stack, webhook, range(12));
    await attempted(webhook, 1);
    await passThroughLane(stack, webhook);

    const [, second] = await webhook.deliveries();
    expect(second).toMatchObject({ status: 'not_run', attemptsMade: 0 });
    expect(Date.parse(second.nextAttemptAt)).toBeGreaterThan(Date.now() + 1_700_000);
    expect(await statusOf(stack, webhook)).toMatchObject({ paused: false, pending: 12 });

    webhook.handler = () => 200;
    await stack.api.post(`${webhook.href}/resume`).expect(200);
    await webhook.received(13);
    expect(arrivals(webhook)).toEqual([0, 'test', ...range(11, 1)]);
  });

  test('more 429s than would pause a webhook only slow it down', async () => {
    const webhook = await stack.addWebhook({}, () => (webhook.requests().length <= 3 ? 429 : 200));
    await publishAll(stack, webhook, range(4));
    expect((await webhook.settled(4)).map(({ status }) => status)).toEqual(Array(4).fill('success'));
  });
});

describe('a worker whose room one target has filled', () => {
  const stack = useStack({ env: { HOOKLANE_WORKER_CONCURRENCY: '20' } });

  test.each([['hog'], [undefined]])('still serves another: the target is %s', async (target) => {
    let release!: (status: number) => void;
    const released = new Promise<number>((resolve) => (release = resolve));
    const [name, delivery] = [`hang.${target}`, { timeoutSeconds: 60 }];
    const hanging = await Promise.all(
      range(30).map(() => stack.addWebhook({ target, events: [name], delivery }, () => released)),
    );
    const inFlight = () => hanging.filter((webhook) => webhook.requests().length > 0).length;
    await stack.api.post('/events').send({ name, target }).expect(202);
    await waitFor(() => inFlight() >= 17);

    const other = await stack.addWebhook({ target: target && 'other' });
    await other.publish();
    expect(await other.settled()).toMatchObject([{ status: 'success' }]);
    expect(inFlight()).toBeLessThan(20);
    release(200);
    for (const webhook of hanging) await webhook.settled();
  });
});
