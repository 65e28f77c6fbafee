import { query } from '@hooklane/testkit';
import { describeOnBothQueues, useStack } from '../test/stack.ts';
import { arrivals, attempted, dataOf, holdNext, LATER, publishAll, range, statusOf } from './test/lanes.ts';

describeOnBothQueues('sending again', (queue) => {
  const stack = useStack({
    ...queue,
    env: { ...LATER, HOOKLANE_SWEEP_INTERVAL: '1h', HOOKLANE_PAUSE_AFTER: '0' },
  });

  const retry = async ({ uuid }: { uuid: string }, body?: object) =>
    (await stack.api.post(`/triggered-webhooks/${uuid}/retry`).send(body).expect(202)).body;

  describe('a manual retry', () => {
    test.each([
      ['success', 200, undefined],
      ['retrying', 500, undefined],
      ['failure', 500, []],
    ])('sends a delivery that is %s again, under the same id', async (status, code, retrySchedule) => {
      const webhook = await stack.addWebhook({ delivery: { retrySchedule } }, () => code);
      await webhook.publish();
      const [delivery] = await attempted(webhook, 1);
      expect(delivery.status).toBe(status);

      webhook.handler = () => 200;
      await retry(delivery);
      expect(await webhook.settled()).toMatchObject([
        { status: 'success', attemptsMade: 2, failureReason: null, errorMessage: null },
      ]);
      expect(webhook.requests().map(({ headers }) => headers['webhook-id'])).toEqual([
        delivery.uuid,
        delivery.uuid,
      ]);
    });

    test('takes an untried delivery ahead of the backlog, and repeats one that is in flight', async () => {
      const webhook = await stack.addWebhook();
      const held = holdNext(webhook);
      await publishAll(stack, webhook, range(4));
      await held.arrived;
      const [first, , , last] = await webhook.deliveries();
      await retry(first);
      expect(await retry(last)).toMatchObject({ status: 'not_run' });
      held.answer(200);

      expect((await webhook.settled(4)).map(({ attemptsMade }) => attemptsMade)).toEqual([2, 1, 1, 1]);
      expect(arrivals(webhook)).toEqual([0, 0, 3, 1, 2]);
    });

    test('gives an exhausted delivery one attempt, and with `reset` its whole schedule', async () => {
      const webhook = await stack.addWebhook({ delivery: { retrySchedule: [0] } }, () => 500);
      await webhook.publish();
      const [delivery] = await webhook.settled();

      await retry(delivery);
      expect(await webhook.settled()).toMatchObject([{ failureReason: 'exhausted', attemptsMade: 3 }]);
      await retry(delivery, { reset: true });
      expect(await webhook.settled()).toMatchObject([{ failureReason: 'exhausted', attemptsMade: 5 }]);
    });

    test('gives an expired delivery one attempt, and with `reset` a new window', async () => {
      const webhook = await stack.addWebhook({}, () => 500);
      await webhook.publish();
      const [delivery] = await attempted(webhook, 1);
      await query(
        stack.databaseUrl,
        `UPDATE deliveries SET created_at = created_at - interval '8 days', window_started_at = now() - interval '8 days' WHERE uuid = $1`,
        [delivery.uuid],
      );
      // The lane looks at its deliveries again, as it would have when the window ended.
      await stack.api.post(`${webhook.href}/resume`).expect(200);
      expect(await webhook.settled()).toMatchObject([{ failureReason: 'expired', attemptsMade: 1 }]);

      await retry(delivery);
      expect(await webhook.settled()).toMatchObject([{ failureReason: 'expired', attemptsMade: 2 }]);
      await retry(delivery, { reset: true });
      const [{ status, attemptsRemaining }] = await attempted(webhook, 3);
      expect(status).toBe('retrying');
      // A week of hourly retries, the first of which has its jitter.
      expect([167, 168]).toContain(attemptsRemaining);
    });

    test('names what is wrong with a request', async () => {
      const webhook = await stack.addWebhook();
      await webhook.publish();
      const [{ uuid }] = await webhook.settled();
      const { body } = await stack.api
        .post(`/triggered-webhooks/${uuid}/retry`)
        .send({ reset: 'yes', now: true })
        .expect(400);
      expect(Object.keys(body.errors).sort()).toEqual(['now', 'reset']);
      await stack.api.post('/triggered-webhooks/nothing/retry').expect(404);
    });
  });

  describe('a replay', () => {
    test('sends the failures by default, and otherwise what its filters choose, but never a test', async () => {
      const webhook = await stack.addWebhook({ delivery: { retrySchedule: [] } }, (request) =>
        dataOf(request) % 2 === 0 ? 200 : 500,
      );
      for (const index of range(4)) {
        await webhook.publish(index);
        await webhook.settled(index + 1);
      }
      await stack.api.post(`${webhook.href}/ping`).expect(202);
      const times = (await webhook.settled(5)).map(({ createdAt }) => createdAt);

      async function replayed(filter: object) {
        const before = webhook.requests().length;
        const dry = await stack.api
          .post(`${webhook.href}/replay`)
          .send({ ...filter, dryRun: true })
          .expect(200);
        await stack.api.post(`${webhook.href}/replay`).send(filter).expect(202, dry.body);
        await webhook.settled(5);
        expect(webhook.requests()).toHaveLength(before + dry.body.count);
        return arrivals(webhook).slice(before);
      }
      expect(await replayed({})).toEqual([1, 3]);
      expect(await replayed({ status: 'success' })).toEqual([0, 2]);
      expect(await replayed({ since: times[2] })).toEqual([3]);
      expect(await replayed({ status: ['failure', 'success'], since: times[1], until: times[2] })).toEqual([
        1, 2,
      ]);
      expect(await replayed({ status: 'retrying' })).toEqual([]);
      await stack.api
        .post(`${webhook.href}/replay`)
        .send({ status: 'failed' })
        .expect(400, /status/);
      await stack.api.post(`${webhook.href}/replay`).send({ since: '2026-02-30' }).expect(400, /since/);
    });

    test('goes beyond one batch, and queues each delivery once, oldest first', async () => {
      await stack.stopWorkers();
      const webhook = await stack.addWebhook();
      await publishAll(stack, webhook, range(1100));
      await webhook.edit({ enabled: false });
      await webhook.edit({ enabled: true });

      await stack.api
        .post(`${webhook.href}/replay`)
        .send({ status: ['failure', 'not_run'] })
        .expect(202, { count: 1100 });
      expect((await statusOf(stack, webhook)).counts).toMatchObject({ not_run: 1100, failure: 0 });
      const oldestFirst = await webhook.deliveries();
      expect(oldestFirst[0]).toMatchObject({ status: 'not_run', failureReason: null, errorMessage: null });
      const dueTimes = oldestFirst.map(({ nextAttemptAt }) => nextAttemptAt);
      expect(dueTimes).toEqual(dueTimes.toSorted());
    });
  });
});
