import { Webhook } from 'standardwebhooks';
import { build, DELIVERY_UUID, event, NOW, webhook } from '../test/fixtures.ts';
import { batchItemBytes, buildBatchRequest } from './build-request.ts';

const deliveries = ['{"n":12345678901234567890}', '"é"', '[]'].map((payload, index) => ({
  uuid: DELIVERY_UUID.slice(0, -1) + index,
  id: String(index),
  event: event({ payload }),
  test: false,
}));

describe.each([
  ['standard', 'application/json'],
  ['cloudevents', 'application/cloudevents-batch+json; charset=utf-8'],
])('a batch in %s', (dialect, type) => {
  const hook = webhook({ dialect, delivery: { batch: {} } });

  test('is an array of envelopes with their ids, under one signature', () => {
    const { text, headers, body } = buildBatchRequest(hook, deliveries, Date.now(), '1');
    expect(new Webhook(hook.secret!.value).verify(text!, headers)).toMatchObject(
      deliveries.map(({ uuid }) => ({ id: uuid, type: 'invoice.paid' })),
    );
    expect(headers['content-type']).toBe(type);
    for (const sent of deliveries) expect(text).toContain(`"data":${sent.event.payload}}`);
    expect(body!.length).toBe(deliveries.reduce((sum, sent) => sum + batchItemBytes(hook, sent) + 1, 1));
  });

  test('has the same id for the same deliveries, and for no others', () => {
    const idOf = (sent) => buildBatchRequest(hook, sent, NOW, '1').headers['webhook-id'];
    expect(idOf(deliveries.toReversed())).toBe(idOf(deliveries));
    expect(idOf(deliveries.slice(1))).not.toBe(idOf(deliveries));
  });

  test('is an array also for one delivery', () => {
    expect(JSON.parse(build(hook).text!)).toMatchObject([{ id: DELIVERY_UUID }]);
  });
});
