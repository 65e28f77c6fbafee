import { Webhook } from 'standardwebhooks';
import { describeOnBothQueues, errorsOf, useStack } from '../test/stack.ts';

describeOnBothQueues('from an event to its receiver', (queue) => {
  // With the sweeper idle, only the queue can wake a lane.
  const stack = useStack({ ...queue, env: { HOOKLANE_SWEEP_INTERVAL: '1h' } });

  test('an event arrives signed, and so does its retry, under the same id', async () => {
    const webhook = await stack.addWebhook({}, () => (webhook.requests().length === 1 ? 500 : 200));
    const { secret } = (await stack.api.get(`${webhook.href}/secret`).expect(200)).body;

    expect(await webhook.publish({ amount: 120 })).toMatchObject({ duplicate: false, deliveries: 1 });

    const [delivery] = await webhook.settled();
    expect(delivery).toMatchObject({
      status: 'success',
      attemptsMade: 2,
      attemptsRemaining: 0,
      errorMessage: null,
    });
    expect(webhook.requests()).toHaveLength(2);
    for (const { text, headers } of webhook.requests()) {
      expect(headers['webhook-id']).toBe(delivery.uuid);
      expect(new Webhook(secret).verify(text, headers as any)).toMatchObject({
        type: webhook.event,
        data: { amount: 120 },
      });
    }
    const { attempts } = await stack.delivery(delivery.uuid);
    expect(attempts.map(({ statusCode }: any) => statusCode)).toEqual([500, 200]);
    const logs = await stack.api.get(`/triggered-webhooks/${delivery.uuid}/logs`).expect(200);
    expect(logs.text).toMatch(/HTTP\/1.1 500[^]*Retrying webhook[^]*Successfully executed webhook/);
  });

  test('a payload keeps its key order, digits and characters, at any size', async () => {
    const webhook = await stack.addWebhook();
    for (const padding of ['', 'é'.repeat(200_000)]) {
      const payload = `{"b":12345678901234567890.10,"2":"\\u0000\\ud800😀${padding}","1":-0.0}`;
      const body = `{"name":"${webhook.event}","payload":${payload}}`;
      const { id } = (await stack.api.post('/events').type('json').send(body).expect(202)).body;
      const arrived = await webhook.received(padding ? 2 : 1);
      expect(arrived.at(-1)!.text).toContain(`"data":${payload}}`);
      expect((await stack.api.get(`/events/${id}`).expect(200)).text).toContain(`"payload":${payload}`);
    }
  });

  test('a test is sent once and answered in the same request', async () => {
    const webhook = await stack.addWebhook({}, () => 500);
    const saved = await stack.api.post(`${webhook.href}/execute`).expect(200);
    expect(saved.body).toMatchObject({ success: false, response: { status: 500 } });
    await stack.api
      .post('/webhooks/execute')
      .send({ request: { url: webhook.url } })
      .expect(200);
    await stack.api.post(`${webhook.href}/ping`).expect(202);

    expect((await webhook.settled(2)).map(({ attemptsMade }) => attemptsMade)).toEqual([1, 1]);
    expect(webhook.requests()).toHaveLength(3);
  });

  test('the lists and the statistics agree with what happened', async () => {
    const webhook = await stack.addWebhook({ target: 'acme', delivery: { retrySchedule: [] } }, () => 500);
    const { id } = await webhook.publish();
    await webhook.settled();
    webhook.handler = () => 200;
    await webhook.publish();
    await webhook.settled(2);

    const { body: stats } = await stack.api.get('/stats?target=acme').expect(200);
    expect(stats.counts).toEqual({ not_run: 0, retrying: 0, success: 1, failure: 1 });
    expect(stats.webhooks).toMatchObject([{ uuid: webhook.uuid, pending: 0 }]);
    const list = await stack.api
      .get('/triggered-webhooks')
      .query({ event: id, status: 'failure' })
      .expect(200);
    expect(list.body._embedded.triggeredWebhooks).toMatchObject([
      { eventId: id, failureReason: 'exhausted' },
    ]);

    await stack.api.post(`${webhook.href}/replay`).expect(202, { count: 1 });
    const [first] = await webhook.settled(2);
    expect(first).toMatchObject({ status: 'success', attemptsMade: 2 });
    await stack.api.post(`/triggered-webhooks/${first.uuid}/retry`).expect(202);
    await webhook.received(4);
    await stack.api.get('/webhooks?embed=true&state=active&search=acme').expect(200);
    await stack.api.delete(webhook.href).expect(204);
    expect(await webhook.deliveries()).toHaveLength(2);
    expect(errorsOf(stack)).toEqual([]);
  });
});
