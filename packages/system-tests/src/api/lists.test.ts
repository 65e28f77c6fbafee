import { dataOf, LATER, publishAll, range, statusBecomes } from '../delivery/test/lanes.ts';
import type { TestWebhook } from '../test/client.ts';
import { useStack } from '../test/stack.ts';

const stack = useStack({ env: { ...LATER, HOOKLANE_PAUSE_AFTER: '3', HOOKLANE_PAUSE_FOR: '1h' } });

/** Follows `next` to the end, and calls `between` after each page. */
async function walk(path: string, member: string, query: object, between?: () => Promise<unknown>) {
  const items: any[] = [];
  for (let request = stack.api.get(path).query(query); ;) {
    const { body } = await request.expect(200);
    items.push(...body._embedded[member]);
    if (!body._links.next) return items;
    await between?.();
    request = stack.api.get(body._links.next.href.slice(stack.url.length));
  }
}

const deliveries = (query: object, path = '/triggered-webhooks') => walk(path, 'triggeredWebhooks', query);

describe('with deliveries in every status', () => {
  let webhooks: Record<'healthy' | 'picky' | 'paused', TestWebhook>;
  let all: any[];

  beforeAll(async () => {
    const events = ['order.*'];
    webhooks = {
      healthy: await stack.addWebhook({ events, description: 'Billing' }),
      picky: await stack.addWebhook({ events, target: 'acme', delivery: { retrySchedule: [] } }, (request) =>
        dataOf(request) % 3 === 0 ? 500 : 200,
      ),
      paused: await stack.addWebhook({ events }, () => 500),
    };
    for (const from of [0, 4, 8]) {
      const batch = range(4, from).map((index) => ({
        id: `id-${index}`,
        name: index % 4 < 2 ? 'order.paid' : 'order.sent',
        target: index % 2 === 0 ? 'acme' : 'globex',
        payload: index,
      }));
      await stack.api.post('/events/batch').send({ events: batch }).expect(202);
    }
    await webhooks.healthy.settled(12);
    await webhooks.picky.settled(6);
    await statusBecomes(stack, webhooks.paused, { paused: true });
    all = await deliveries({ limit: 1000 });
  });

  test('the list is newest first', () => {
    const ids = all.map(({ deliveryId }) => Number(deliveryId));
    expect(ids).toHaveLength(30);
    expect(ids).toEqual(ids.toSorted((a, b) => b - a));
    expect(new Set(all.map(({ status }) => status)).size).toBe(4);
  });

  test('each filter, and each pair of them, pages through exactly the deliveries that fit', async () => {
    const middle = all[15].createdAt;
    const filters: [object, (delivery: any) => boolean][] = [
      [{ webhook: webhooks.picky.uuid }, ({ webhookUuid }) => webhookUuid === webhooks.picky.uuid],
      [{ status: 'failure,not_run' }, ({ status }) => ['failure', 'not_run'].includes(status)],
      [{ status: 'retrying' }, ({ status }) => status === 'retrying'],
      [{ event: 'order.paid' }, ({ eventName }) => eventName === 'order.paid'],
      [{ event: 'id-6' }, ({ eventId }) => eventId === 'id-6'],
      [{ target: 'acme' }, ({ target }) => target === 'acme'],
      [{ since: middle }, ({ createdAt }) => createdAt >= middle],
      [{ until: middle }, ({ createdAt }) => createdAt <= middle],
    ];
    for (const [index, [query, fits]] of filters.entries()) {
      expect(all.filter(fits)).not.toEqual([]);
      for (const [other, fitsOther] of filters.slice(index)) {
        if (other !== query && Object.keys(other)[0]! in query) continue;
        const found = await deliveries({ ...query, ...other, limit: other === query ? 2 : 7 });
        expect(found).toEqual(all.filter(fits).filter(fitsOther));
      }
    }
  });

  test("a webhook's own list takes the same filters", async () => {
    const { uuid, href } = webhooks.picky;
    expect(await deliveries({ status: 'failure', limit: 1 }, `${href}/deliveries`)).toEqual(
      all.filter(({ webhookUuid, status }) => webhookUuid === uuid && status === 'failure'),
    );
    expect(await deliveries({ webhook: 'unknown' })).toEqual([]);
    await stack.api.get('/webhooks/unknown/deliveries').expect(404);
  });

  test.each([
    [{}, [11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0]],
    [{ name: 'order.sent', target: 'acme' }, [10, 6, 2]],
    [{ id: 'id-3' }, [3]],
  ])('events that fit %j are listed newest first, also within a batch', async (query, expected) => {
    const events = await walk('/events', 'events', { ...query, limit: 2 });
    expect(events.map(({ id }) => id)).toEqual(expected.map((index) => `id-${index}`));
  });

  test.each([
    [{}, ['healthy', 'picky', 'paused']],
    [{ state: 'active' }, ['healthy', 'picky']],
    [{ state: 'paused' }, ['paused']],
    [{ state: 'disabled' }, []],
    [{ target: 'acme' }, ['picky']],
    [{ search: 'BILL' }, ['healthy']],
    [{ search: 'order.', state: 'active' }, ['healthy', 'picky']],
  ] as const)('webhooks that fit %j are listed oldest first', async (query, names) => {
    const found = await walk('/webhooks', 'webhooks', { ...query, embed: true, limit: 1 });
    expect(found.map(({ uuid }) => uuid)).toEqual(names.map((name) => webhooks[name].uuid));
  });
});

test.each([
  ['/triggered-webhooks', 'triggeredWebhooks', 'event', 'eventId'],
  ['/events', 'events', 'name', 'id'],
])(
  'paging through %s skips and repeats nothing while rows arrive and change',
  async (path, member, filter, id) => {
    const webhook = await stack.addWebhook();
    await publishAll(stack, webhook, range(40));
    const ids = async (limit: number, between?: () => Promise<unknown>) =>
      (await walk(path, member, { [filter]: webhook.event, limit }, between)).map((item) => item[id]);
    const before = await ids(1000);

    const churn = async () => {
      await publishAll(stack, webhook, range(3));
      await stack.api.post(`${webhook.href}/replay`).send({ status: 'success' }).expect(202);
    };
    expect(before).toHaveLength(40);
    expect(await ids(7, churn)).toEqual(before);
    await stack.api.delete(webhook.href).expect(204);
  },
);

test.each([
  'status=done',
  'limit=0',
  'limit=1001',
  'cursor=x',
  'since=yesterday',
  'until=2026-02-30',
  'page=2',
])('%s is refused by name', async (query) => {
  const { body } = await stack.api.get(`/triggered-webhooks?${query}`).expect(400);
  expect(Object.keys(body.errors)).toEqual([expect.stringContaining(query.split('=')[0]!)]);
});
