import { waitFor } from '@hooklane/testkit';
import { idsOf, refusal, useSvix } from './test/sdk.ts';

const { stack, svix, addApp, addEndpoint, send } = useSvix();

const COUNT = 5;
let app: string;
let endpoints: Awaited<ReturnType<typeof addEndpoint>>[];
let messages: Awaited<ReturnType<typeof send>>[];

// Every endpoint gets every message. The first endpoint refuses the odd ones, twice each.
beforeAll(async () => {
  app = await addApp();
  endpoints = [await addEndpoint(app, {}, ({ text }) => (JSON.parse(text).index % 2 ? 404 : 200))];
  for (let index = 1; index < COUNT; index++) endpoints.push(await addEndpoint(app));
  messages = [];
  for (let index = 0; index < COUNT; index++) {
    const channels = index < 2 ? ['north', 'a "b", c'] : undefined;
    messages.push(await send(app, { eventType: `order.${index}`, payload: { index }, channels }));
    await svix.eventType.create({ name: `order.${index}`, description: '' });
    if (index > 0) await addApp();
    for (const { settled } of endpoints) await settled(index + 1);
  }
});

const { messageAttempt } = svix;
const first = () => endpoints[0]!.id;

describe.each<[string, number, (options: any) => Promise<any>]>([
  ['applications', COUNT, (options) => svix.application.list(options)],
  ['endpoints', COUNT, (options) => svix.endpoint.list(app, options)],
  ['event types', COUNT, (options) => svix.eventType.list(options)],
  ['messages', COUNT, (options) => svix.message.list(app, options)],
  ["an endpoint's messages", COUNT, (options) => messageAttempt.listAttemptedMessages(app, first(), options)],
  [
    "a message's endpoints",
    COUNT,
    (options) => messageAttempt.listAttemptedDestinations(app, messages[0]!.id, options),
  ],
  ["an endpoint's attempts", COUNT + 2, (options) => messageAttempt.listByEndpoint(app, first(), options)],
  ["a message's attempts", COUNT + 1, (options) => messageAttempt.listByMsg(app, messages[1]!.id, options)],
])('the list of %s', (_, count, list) => {
  test('is read in pages, forwards and back, with nothing missed or repeated', async () => {
    const whole = await list({});
    expect([whole.data.length, whole.done]).toEqual([count, true]);
    const pages = [await list({ limit: 2 })];
    while (!pages.at(-1).done) pages.push(await list({ limit: 2, iterator: pages.at(-1).iterator }));
    expect(pages).toHaveLength(Math.ceil(count / 2));
    expect(pages.flatMap(({ data }) => data)).toEqual(whole.data);
    for (const [index, page] of pages.entries()) {
      const back = await list({ limit: 2, iterator: page.prevIterator });
      expect([back.data, back.done]).toEqual([pages[index - 1]?.data ?? [], index < 2]);
    }
  });

  test('refuses a limit over 250, and an iterator that it did not give', async () => {
    for (const options of [{ limit: 251 }, { iterator: 'nonsense' }]) {
      expect(await refusal(list(options))).toMatchObject({
        status: 422,
        body: { detail: [{ loc: ['query', ...Object.keys(options)] }] },
      });
    }
  });
});

test('a list takes an order', async () => {
  const made = endpoints.map(({ id }) => id);
  expect(idsOf(await svix.endpoint.list(app, { order: 'ascending' as any }))).toEqual(made);
  expect(idsOf(await svix.endpoint.list(app))).toEqual(made.toReversed());
});

test('applications are filtered by their endpoints', async () => {
  const { data } = await svix.application.list({ excludeAppsWithNoEndpoints: true });
  expect(data.map(({ uid }) => uid)).toEqual([app]);
  const off = await addApp();
  await addEndpoint(off, { disabled: true });
  const rest = await svix.application.list({ excludeAppsWithDisabledEndpoints: true });
  expect(rest.data.map(({ uid }) => uid)).toEqual([
    app,
    ...Array(COUNT - 1).fill(expect.not.stringMatching(off)),
  ]);
});

test('messages are filtered by type, channel and time', async () => {
  for (const list of [
    (options: object) => svix.message.list(app, options),
    (options: object) => messageAttempt.listAttemptedMessages(app, first(), options),
  ]) {
    const found = async (options: object) => (await list(options)).data.map(({ payload }) => payload.index);
    expect(await found({})).toEqual([4, 3, 2, 1, 0]);
    expect(await found({ eventTypes: ['order.1', 'order.3'] })).toEqual([3, 1]);
    expect(await found({ channel: 'a "b", c' })).toEqual([1, 0]);
    expect(await found({ channel: 'nor' })).toEqual([]);
    expect(await found({ after: messages[1]!.timestamp, before: messages[4]!.timestamp })).toEqual([3, 2]);
    expect(await found({ withContent: false })).toEqual(Array(COUNT).fill(undefined));
  }
  const failed = await messageAttempt.listAttemptedMessages(app, first(), { status: 2 });
  expect(idsOf(failed)).toEqual([messages[3]!.id, messages[1]!.id]);
});

test('attempts are filtered by status, code, type, channel, time and endpoint', async () => {
  const found = async (options: object) =>
    (await messageAttempt.listByEndpoint(app, first(), { ...options, withMsg: true })).data.map(
      ({ msg }) => msg!.payload.index,
    );
  expect(await found({ status: 0 })).toEqual([4, 2, 0]);
  expect(await found({ status: 2 })).toEqual([3, 3, 1, 1]);
  expect(await found({ statusCodeClass: 400, channel: 'north' })).toEqual([1, 1]);
  expect(await found({ statusCodeClass: 500 })).toEqual([]);
  expect(await found({ eventTypes: ['order.2'] })).toEqual([2]);
  expect(await found({ before: messages[1]!.timestamp })).toEqual([0]);
  const { data } = await messageAttempt.listByMsg(app, messages[0]!.id, { endpointId: first() });
  expect(data).toMatchObject([{ endpointId: first() }]);
});

test('a message that waits is pending, one that is retried is sending, and a cancelled one says so if asked', async () => {
  const own = await addApp();
  const { id } = await addEndpoint(own, {}, () => 500);
  const href = `/webhooks/${id}`;
  const { body } = await stack.api.get(href);
  await stack.api
    .put(href)
    .send({ ...body, delivery: { retrySchedule: [3600] } })
    .expect(200);
  const latest = async (options = {}) =>
    (await messageAttempt.listAttemptedMessages(own, id, options)).data[0];

  await send(own);
  await waitFor(async () => (await latest())!.status === 3);
  expect(await latest({ status: 3 })).toMatchObject({ statusText: 'sending', nextAttempt: expect.any(Date) });

  await stack.api.post(`${href}/pause`).send({}).expect(200);
  await send(own);
  expect(await latest()).toMatchObject({ status: 1, statusText: 'pending' });
  expect(await svix.endpoint.getStats(own, id)).toMatchObject({ pending: 1, sending: 1 });

  const [{ uuid }] = (await stack.api.get(`${href}/deliveries`)).body._embedded.triggeredWebhooks;
  await stack.api.post(`/triggered-webhooks/${uuid}/cancel`).expect(200);
  expect(await latest({ status: 4 })).toMatchObject({ status: 4, statusText: 'canceled' });
  expect(await latest({ expandedStatuses: false })).toMatchObject({ status: 2, statusText: 'fail' });
  expect(await svix.endpoint.getStats(own, id)).toMatchObject({
    pending: 0,
    sending: 1,
    canceled: 1,
    fail: 0,
  });
});

test('a page has 50 items unless it is told, and ends early at 8 MiB of payloads', async () => {
  const own = await addApp();
  const publish = (count: number, payload: object) =>
    stack.api
      .post('/events/batch')
      .send({ events: Array(count).fill({ name: 'a', target: own, payload }) })
      .expect(202);
  await publish(51, {});
  const page = await svix.message.list(own);
  expect([page.data.length, page.done]).toEqual([50, false]);
  await publish(9, { text: 'a'.repeat(1_000_000) });
  const large = await svix.message.list(own);
  expect([large.data.length, large.done]).toEqual([8, false]);
});
