// Ordered keys and batches do what the manual says, however deep the backlog.
import { query, waitFor } from '@hooklane/testkit';
import type { TestWebhook } from '../test/client.ts';
import { useStack } from '../test/stack.ts';
import { arrivals, dataOf, publishAll, range, statusBecomes } from './test/lanes.ts';

const stack = useStack({ env: { HOOKLANE_PAUSE_FOR: '300ms' } });

const itemsOf = ({ text }: { text: string }) => JSON.parse(text).map(({ data }) => data);
const forEver = (_request, _response) => {};

/** Each event has its key as its payload. */
async function publishKeys({ event: name }: TestWebhook, keys: string[]) {
  for (let from = 0; from < keys.length; from += 1000) {
    const events = keys.slice(from, from + 1000).map((key) => ({ name, orderingKey: key, payload: key }));
    await stack.api.post('/events/batch').send({ events }).expect(202);
  }
}

test('new keys are served after a pause, although 400 keys always fail', async () => {
  const delivery = { ordered: true, retrySchedule: [4, ...Array(20).fill(1)] };
  const webhook = await stack.addWebhook({ delivery }, (request) =>
    dataOf(request).startsWith('bad') ? 500 : 200,
  );
  const keys = range(1200).map((index) => `${index % 3 === 0 ? 'bad' : 'good'}${index}`);
  await publishKeys(webhook, [...keys, ...keys.filter((key) => key.startsWith('bad'))]);
  await statusBecomes(stack, webhook, { paused: true, counts: { success: 800 } });

  await publishKeys(
    webhook,
    range(20).map((index) => `new${index}`),
  );
  await statusBecomes(stack, webhook, { counts: { success: 820 } });
  await stack.api.delete(webhook.href).expect(204);
}, 120_000);

test('a key goes beside a request for another, although 20,000 of that one are ahead of it', async () => {
  const webhook = await stack.addWebhook(
    { delivery: { ordered: true, concurrency: 8, timeoutSeconds: 60 } },
    forEver,
  );
  await stack.api.post(`${webhook.href}/pause`).expect(200);
  await publishKeys(webhook, [...Array(20_000).fill('deep'), 'other']);
  await stack.api.post(`${webhook.href}/resume`).expect(200);

  await webhook.received(2);
  expect(arrivals(webhook)).toEqual(['deep', 'other']);
  await stack.api.post(`${webhook.href}/pause`).expect(200);
});

test('the backlogs of a few keys are sent side by side, each in its order', async () => {
  const webhook = await stack.addWebhook({ delivery: { ordered: true, concurrency: 4 } });
  const events = range(300).map((payload) => ({
    name: webhook.event,
    orderingKey: `key${Math.floor(payload / 100)}`,
    payload,
  }));
  await stack.api.post('/events/batch').send({ events }).expect(202);

  await webhook.settled(300);
  const order = arrivals(webhook);
  for (const key of range(3))
    expect(order.filter((it) => Math.floor(it / 100) === key)).toEqual(range(100, key * 100));
  expect(order.indexOf(200)).toBeLessThan(order.indexOf(99));
});

test("one key's parked backlog is sent in a few turns, and not in a turn for each delivery", async () => {
  const webhook = await stack.addWebhook({ delivery: { ordered: true, concurrency: 4 } });
  await publishAll(stack, webhook, range(100));
  await webhook.settled(100);
  const turns =
    'SELECT lease_number::integer AS count FROM lanes JOIN webhooks ON id = webhook_id WHERE uuid = $1';
  expect((await query<any>(stack.databaseUrl, turns, [webhook.uuid]))[0].count).toBeLessThan(50);
});

test('a parallel webhook that is made ordered while its requests are in flight sends all the rest', async () => {
  let answer!: (status: number) => void;
  const answered = new Promise<number>((resolve) => (answer = resolve));
  const delivery = { concurrency: 8, timeoutSeconds: 60 };
  const webhook = await stack.addWebhook({ delivery }, () => answered);
  await publishAll(stack, webhook, range(3));
  await webhook.received(3);
  await webhook.edit({ delivery: { ...delivery, ordered: true } });
  await publishAll(stack, webhook, range(200, 3));
  const parked =
    'SELECT FROM pending JOIN webhooks ON webhooks.id = lane WHERE parked AND webhooks.uuid = $1';
  await waitFor(async () => (await query(stack.databaseUrl, parked, [webhook.uuid])).length === 200);

  answer(200);
  await webhook.settled(203);
  expect(arrivals(webhook).slice(3)).toEqual(range(200, 3));
});

test("in a Pact webhook, one consumer's failing backlog holds back no other's", async () => {
  const definition = {
    dialect: 'pact',
    events: ['contract_published'],
    request: { body: '${event.payload}' },
    delivery: { retrySchedule: [3600] },
  };
  const webhook = await stack.addWebhook(definition, ({ text }) => (text === '0' ? 500 : 200));
  const parties = (consumer: string) => ({
    consumer: { name: consumer, version: '1' },
    provider: { name: 'Bank' },
  });
  const events = range(60).map((payload) => ({
    name: 'contract_published',
    payload,
    ...parties(payload < 50 ? 'Shop' : 'App'),
  }));
  await stack.api.post('/events/batch').send({ events }).expect(202);
  await webhook.received(11);

  const [first] = await webhook.deliveries();
  await stack.api.post(`/triggered-webhooks/${first.uuid}/cancel`).expect(200);
  await webhook.settled(60);
  expect(webhook.requests().map(({ text }) => Number(text))).toEqual([0, ...range(10, 50), ...range(49, 1)]);
});

test('batches of 1,000 fill all of eight calls', async () => {
  const delivery = { batch: { maxEvents: 1000 }, concurrency: 8, timeoutSeconds: 60 };
  const webhook = await stack.addWebhook({ delivery }, forEver);
  await stack.api.post(`${webhook.href}/pause`).expect(200);
  await publishAll(stack, webhook, range(10_000));
  await stack.api.post(`${webhook.href}/resume`).expect(200);

  const batches = (await webhook.received(8)).map(itemsOf);
  expect(batches.flat().sort((a, b) => a - b)).toEqual(range(8000));
  await stack.api.post(`${webhook.href}/pause`).expect(200);
});

describe('a batch that keeps failing with 500', () => {
  const delivery = { batch: { maxEvents: 8 }, retrySchedule: [0, 0, 0] };

  test.each([0, 6])('is split, so that only event %i fails', async (poisoned) => {
    const webhook = await stack.addWebhook({ delivery }, (request) =>
      itemsOf(request).includes(poisoned) ? 500 : 200,
    );
    await publishAll(stack, webhook, range(8));

    const statuses = (await webhook.settled(8)).map(({ status }) => status);
    expect(statuses).toEqual(range(8).map((index) => (index === poisoned ? 'failure' : 'success')));
  });

  test('costs a receiver that is down one request for each retry, and records only what was sent', async () => {
    const webhook = await stack.addWebhook({ delivery }, () => 500);
    await publishAll(stack, webhook, range(8));

    const deliveries = await webhook.settled(8);
    await waitFor(() => webhook.requests().length === 4);
    const sent = webhook.requests().flatMap(itemsOf);
    expect(deliveries).toMatchObject(
      range(8).map((index) => ({
        failureReason: 'exhausted',
        attemptsMade: sent.filter((it) => it === index).length,
      })),
    );
  });
});
