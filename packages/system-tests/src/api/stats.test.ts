import { query, waitFor } from '@hooklane/testkit';
import fc from 'fast-check';
import { dataOf, LATER, publishAll, range, statusBecomes, statusOf } from '../delivery/test/lanes.ts';
import type { TestWebhook } from '../test/client.ts';
import { useStack } from '../test/stack.ts';

const stack = useStack({
  workers: 2,
  env: { ...LATER, HOOKLANE_PAUSE_AFTER: '4', HOOKLANE_PAUSE_FOR: '1h' },
});

const stats = async (filter = {}) => (await stack.api.get('/stats').query(filter).expect(200)).body;
const sum = (items: any[], member: string) => items.reduce((total, item) => total + item[member], 0);

/** The figures of a backlog, counted from its deliveries, oldest first. */
function counted(deliveries: any[]) {
  const counts: Record<string, number> = { not_run: 0, retrying: 0, success: 0, failure: 0 };
  for (const { status } of deliveries) counts[status]! += 1;
  const pending = deliveries.filter(({ finishedAt }) => !finishedAt).map(({ createdAt }) => createdAt);
  return { counts, pending: pending.length, oldestPendingAt: pending.sort()[0] ?? null };
}

test('a new installation has zeroes, a series without gaps, and its workers', async () => {
  await waitFor(async () => (await stats()).liveWorkers === 2);
  const { counts, backlog, series, stepSeconds, webhooks } = await stats({ period: '1h' });
  expect({ counts, backlog, webhooks }).toEqual({
    counts: counted([]).counts,
    backlog: { pending: 0, oldestPendingAt: null, pausedWebhooks: 0 },
    webhooks: [],
  });
  const start = Date.parse(series[0].time);
  expect(series.map(({ time }: any) => Date.parse(time))).toEqual(
    range(60).map((step) => start + step * stepSeconds * 1000),
  );
});

test('after a seeded mix of operations, every figure equals a real count', async () => {
  const webhooks: TestWebhook[] = [];
  for (const index of range(6)) {
    const delivery = { ordered: index === 1, retrySchedule: index % 3 === 0 ? [] : [0, 3600] };
    webhooks.push(
      await stack.addWebhook({ target: index < 3 ? 'acme' : undefined, delivery }, (request) =>
        dataOf(request) === 'bad' ? 500 : 200,
      ),
    );
  }
  const post = (path: string, body?: object) =>
    stack.api
      .post(path)
      .send(body)
      .expect(({ status }) => expect([200, 202, 409]).toContain(status));
  const operations: ((webhook: TestWebhook) => Promise<unknown>)[] = [
    (webhook) => publishAll(stack, webhook, ['good', 'good', 'bad', 'good']),
    (webhook) => publishAll(stack, webhook, ['bad', 'bad', 'good']),
    (webhook) => webhook.publish('good', { id: webhook.uuid }),
    (webhook) => post(`${webhook.href}/ping`),
    (webhook) => post(`${webhook.href}/execute`),
    (webhook) => post('/webhooks/execute', { request: { url: webhook.url }, events: ['x'] }),
    (webhook) => post(`${webhook.href}/resume`),
    (webhook) => post(`${webhook.href}/replay`, { status: ['failure', 'success'] }),
    (webhook) => webhook.edit({ enabled: false }).then(() => webhook.edit({ enabled: true })),
    async (webhook) => {
      const [oldest] = await webhook.deliveries();
      if (oldest) await post(`/triggered-webhooks/${oldest.uuid}/retry`);
    },
  ];
  await Promise.all(
    webhooks.map(async (webhook, seed) => {
      for (const choice of fc.sample(fc.noBias(fc.nat(operations.length + 2)), { seed, numRuns: 16 }))
        await operations[choice % operations.length]!(webhook);
    }),
  );
  const deleted = webhooks[5]!;
  await stack.api.delete(deleted.href).expect(204);
  await stack.stopWorkers();
  // With no worker, these changes are not folded into the totals.
  await publishAll(stack, webhooks[0]!, range(3));

  const lists = await Promise.all(webhooks.map((webhook) => webhook.deliveries()));
  const everything = await stats();
  for (const [filter, deliveries] of [
    [{}, lists.flat()],
    [{ target: 'acme' }, lists.slice(0, 3).flat()],
  ] as const) {
    const { counts, ...backlog } = counted(deliveries);
    expect(Object.values(counts)).not.toContain(0);
    expect(await stats(filter)).toMatchObject({ counts, backlog, liveWorkers: 0 });
  }
  const { series } = await stats({ target: 'acme' });
  expect(sum(series, 'created')).toBe(lists.slice(0, 3).flat().length);
  const [attempts] = await query<any>(
    stack.databaseUrl,
    `SELECT count(*)::integer AS made, count(*) FILTER (WHERE outcome <> 'success')::integer AS failed, max(duration_ms) AS slowest
     FROM attempts JOIN deliveries ON uuid = delivery_uuid WHERE target = 'acme'`,
  );
  expect({
    made: sum(series, 'attempts'),
    failed: sum(series, 'failedAttempts'),
    slowest: Math.max(...series.map((step: any) => step.maxDurationMs ?? 0)),
  }).toEqual(attempts);

  expect(everything.webhooks).toHaveLength(5);
  expect(everything.backlog.pausedWebhooks).toBe(
    everything.webhooks.filter(({ paused }: any) => paused).length,
  );
  for (const [index, webhook] of webhooks.slice(0, 5).entries()) {
    const status = await statusOf(stack, webhook);
    expect(status).toMatchObject(counted(lists[index]!));
    expect(everything.webhooks).toContainEqual(expect.objectContaining({ uuid: webhook.uuid, ...status }));
  }
  expect(stack.logs.filter(({ level }) => level === 'error')).toEqual([]);
});

test('deleted webhooks do not crowd the living out of the list', async () => {
  const target = 'churn';
  const gone = await Promise.all(range(50).map(() => stack.addWebhook({ target, events: ['old'] })));
  await stack.api.post('/events').send({ name: 'old', target }).expect(202);
  await Promise.all(gone.map(({ href }) => stack.api.delete(href).expect(204)));
  await stack.addWorker();
  const living = await stack.addWebhook({ target });
  await living.publish();
  await statusBecomes(stack, living, { counts: { success: 1 } });
  await waitFor(async () => (await query(stack.databaseUrl, 'SELECT FROM delivery_changes')).length === 0);

  expect((await stats({ target })).webhooks).toMatchObject([{ uuid: living.uuid }]);
});
