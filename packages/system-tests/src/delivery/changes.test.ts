import { query } from '@hooklane/testkit';
import type { TestWebhook } from '../test/client.ts';
import { describeOnBothQueues, useStack } from '../test/stack.ts';
import {
  arrivals,
  attempted,
  holdNext,
  LATER,
  passThroughLane,
  publishAll,
  range,
  statusBecomes,
} from './test/lanes.ts';

describeOnBothQueues('changes to a webhook', (queue) => {
  const stack = useStack({ ...queue, env: { ...LATER, HOOKLANE_SWEEP_INTERVAL: '1h' } });

  const END = {
    disabled: (webhook: TestWebhook) => webhook.edit({ enabled: false }),
    deleted: (webhook: TestWebhook) => stack.api.delete(webhook.href).expect(204),
  };

  /** The first of `count` deliveries is in flight, and the worker has read some of the others. */
  async function inMidSlice(count: number, definition = {}) {
    const webhook = await stack.addWebhook(definition);
    const held = holdNext(webhook);
    await publishAll(stack, webhook, range(count));
    await held.arrived;
    return { webhook, answer: held.answer };
  }

  describe.each(['disabled', 'deleted'] as const)('when a webhook is %s', (reason) => {
    test.each([
      [200, { status: 'success', failureReason: null }],
      [500, { status: 'failure', failureReason: reason }],
    ])('a request in flight that gets %i is recorded, and is the last', async (code, outcome) => {
      const { webhook, answer } = await inMidSlice(3);
      await END[reason](webhook);
      answer(code);

      const unsent = { status: 'failure', failureReason: reason, attemptsMade: 0 };
      expect(await attempted(webhook, 1)).toMatchObject([{ ...outcome, attemptsMade: 1 }, unsent, unsent]);
      expect(await webhook.publish()).toMatchObject({ deliveries: 0 });
      expect(arrivals(webhook)).toEqual([0]);
      const [{ uuid }] = await webhook.deliveries();
      expect((await stack.delivery(uuid)).attempts).toMatchObject([{ statusCode: code }]);
      await stack.api.post(`/triggered-webhooks/${uuid}/retry`).expect(409);
    });
  });

  test('a backlog that is too deep for one request is failed by the worker, due or not', async () => {
    const { webhook, answer } = await inMidSlice(10_500, { delivery: { timeoutSeconds: 60 } });
    await query(
      stack.databaseUrl,
      `UPDATE pending SET due_at = now() + interval '1 hour' WHERE lane = (SELECT id FROM webhooks WHERE uuid = $1)`,
      [webhook.uuid],
    );
    await END.disabled(webhook);
    answer(200);

    await statusBecomes(stack, webhook, { pending: 0, counts: { success: 1, failure: 10_499 } });
    expect(arrivals(webhook)).toEqual([0]);
  });

  test('enabling a webhook again sends neither its old backlog nor what happened meanwhile', async () => {
    const { webhook, answer } = await inMidSlice(3);
    await END.disabled(webhook);
    await webhook.publish('meanwhile');
    await stack.api.post(`${webhook.href}/replay`).expect(409);
    await webhook.edit({ enabled: true });
    await webhook.publish('afterwards');
    answer(500);

    await webhook.settled(4);
    expect(arrivals(webhook)).toEqual([0, 'afterwards']);
  });

  test('an edit applies before the next request of a slice', async () => {
    const { webhook, answer } = await inMidSlice(3);
    await webhook.edit({ request: { url: `${webhook.url}/new` } });
    answer(200);

    await webhook.settled(3);
    expect(webhook.requests().map(({ path }) => path.endsWith('/new'))).toEqual([false, true, true]);
  });

  describe('a 410', () => {
    test('disables a standard webhook with the reason, and fails all that waits', async () => {
      const webhook = await stack.addWebhook({}, () => 500);
      await webhook.publish();
      await attempted(webhook, 1);
      webhook.handler = () => 410;
      await webhook.publish();

      expect(await webhook.settled(2)).toMatchObject([
        { failureReason: 'disabled' },
        { failureReason: 'gone' },
      ]);
      const { body } = await stack.api.get(webhook.href).expect(200);
      expect(body).toMatchObject({ enabled: false, disabledReason: 'The receiver answered 410 Gone' });
      expect((await webhook.edit({ enabled: true })).disabledReason ?? null).toBeNull();
    });

    test('is an ordinary failure in another dialect, and to a test', async () => {
      const launchpad = await stack.addWebhook({ dialect: 'launchpad' }, () => 410);
      await launchpad.publish();
      expect(await attempted(launchpad, 1)).toMatchObject([{ status: 'retrying' }]);

      const tested = await stack.addWebhook({}, () => 410);
      await passThroughLane(stack, tested);
      expect(await tested.publish()).toMatchObject({ deliveries: 1 });
    });

    test('from a URL that has been replaced since disables nothing', async () => {
      const { webhook, answer } = await inMidSlice(2);
      await webhook.edit({ request: { url: `${webhook.url}/new` } });
      answer(410);

      expect(await webhook.settled(2)).toMatchObject([{ failureReason: 'gone' }, { status: 'success' }]);
    });
  });
});
