import { describeOnBothQueues, useStack } from '../test/stack.ts';
import { attempted, gapsOf, statusOf } from './test/lanes.ts';

const idle = { HOOKLANE_SWEEP_INTERVAL: '1h', HOOKLANE_PAUSE_AFTER: '0' };

describeOnBothQueues('in a short window', (queue) => {
  const stack = useStack({
    ...queue,
    env: { ...idle, HOOKLANE_RETRY_INITIAL: '100ms', HOOKLANE_RETRY_MAX: '1m', HOOKLANE_GC_WINDOW: '4s' },
  });

  test('the gaps double under one id until the window ends, even one that the schedule would outlast', async () => {
    const doubling = await stack.addWebhook({}, () => 503);
    const outlasting = await stack.addWebhook({ delivery: { retrySchedule: [3600] } }, () => 503);
    await Promise.all([doubling.publish(), outlasting.publish()]);

    const [delivery] = await doubling.settled();
    expect(delivery).toMatchObject({
      status: 'failure',
      failureReason: 'expired',
      errorMessage: 'The receiver answered with status 503',
      attemptsMade: doubling.requests().length,
      attemptsRemaining: 0,
      nextAttemptAt: null,
    });
    expect(Date.parse(delivery.finishedAt) - Date.parse(delivery.createdAt)).toBeGreaterThanOrEqual(3999);
    expect(new Set(doubling.requests().map(({ headers }) => headers['webhook-id']))).toEqual(
      new Set([delivery.uuid]),
    );
    const gaps = gapsOf(doubling.requests());
    expect(gaps.length).toBeGreaterThanOrEqual(2);
    gaps.forEach((gap, index) => expect(gap).toBeGreaterThanOrEqual(80 * 2 ** index - 1));
    expect(await outlasting.settled()).toMatchObject([{ failureReason: 'expired', attemptsMade: 1 }]);
  });
});

describeOnBothQueues('in a long window', (queue) => {
  const stack = useStack({ ...queue, env: { ...idle, HOOKLANE_RETRY_MAX: '1h' } });

  test('a fixed schedule is followed, and then exhausted', async () => {
    const webhook = await stack.addWebhook({ delivery: { retrySchedule: [0.3, 0, 0.2] } }, () => 500);
    await webhook.publish();

    expect(await webhook.settled()).toMatchObject([
      { status: 'failure', failureReason: 'exhausted', attemptsMade: 4 },
    ]);
    const [first, , third] = gapsOf(webhook.requests());
    expect(first).toBeGreaterThanOrEqual(299);
    expect(third).toBeGreaterThanOrEqual(199);
  });

  test('a delivery that waits for its retry says so, and holds back no other', async () => {
    const webhook = await stack.addWebhook({ delivery: { retrySchedule: [600, 600] } }, () => 500);
    await webhook.publish();
    const [waiting] = await attempted(webhook, 1);
    expect(waiting).toMatchObject({
      status: 'retrying',
      attemptsRemaining: 2,
      failureReason: null,
      finishedAt: null,
    });

    webhook.handler = () => 200;
    await webhook.publish();
    expect(await attempted(webhook, 2)).toMatchObject([{ status: 'retrying' }, { status: 'success' }]);
    expect(await statusOf(stack, webhook)).toMatchObject({ pending: 1, oldestPendingAt: waiting.createdAt });
  });

  test.each([
    ['in seconds', () => '600', 600],
    ['as a date', () => new Date(Date.now() + 900_000).toUTCString(), 899],
    ['beyond the longest delay', () => '999999999', 3600],
  ])('Retry-After %s sets the next attempt', async (_, header, seconds) => {
    const webhook = await stack.addWebhook({}, (_request, response) =>
      response.writeHead(429, { 'retry-after': header() }).end(),
    );
    await webhook.publish();

    const [{ nextAttemptAt }] = await attempted(webhook, 1);
    const waitSeconds = (Date.parse(nextAttemptAt) - webhook.requests()[0]!.time) / 1000;
    expect(waitSeconds).toBeGreaterThan(seconds - 1);
    expect(waitSeconds).toBeLessThan(seconds + 60);
  });

  test.each([
    [204, undefined, 'success'],
    [302, undefined, 'failure'],
    [302, [302], 'success'],
    [200, [302], 'failure'],
  ])(
    '%i with the success codes %j is a %s, and no redirect is followed',
    async (code, successCodes, status) => {
      const webhook = await stack.addWebhook(
        { delivery: { successCodes, retrySchedule: [] } },
        (_request, response) => response.writeHead(code, { location: `${webhook.url}/elsewhere` }).end(),
      );
      await webhook.publish();

      expect(await webhook.settled()).toMatchObject([{ status, attemptsMade: 1 }]);
      expect(webhook.requests()).toHaveLength(1);
    },
  );
});
