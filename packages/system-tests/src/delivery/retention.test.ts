import { deleteOldRows, openDatabase } from '@hooklane/store';
import { query, waitFor } from '@hooklane/testkit';
import { useStack } from '../test/stack.ts';
import { attempted, dataOf, LATER, publishAll, range, statusOf } from './test/lanes.ts';

const stack = useStack({ env: LATER });

const sql = (text: string) => query<any>(stack.databaseUrl, text);
const rowsIn = async (table: string) => (await sql(`SELECT count(*)::integer FROM ${table}`))[0].count;

test('what is younger than the retention stays, and the rest goes in small batches', async () => {
  await stack.stopWorkers();
  const webhook = await stack.addWebhook();
  await publishAll(stack, webhook, range(1200));
  await stack.api.delete(webhook.href).expect(204);

  const db = openDatabase({ url: stack.databaseUrl, poolSize: 1 });
  async function rowsAfterEachBatch(retentionMs: number) {
    const left = new Set<number>();
    const batches = deleteOldRows(db, retentionMs);
    while (!(await batches.next()).done) left.add((await rowsIn('deliveries')) + (await rowsIn('events')));
    return [...left];
  }
  try {
    expect(await rowsAfterEachBatch(3_600_000)).toEqual([2400]);
    expect(await rowsAfterEachBatch(0)).toEqual([2400, 1900, 1400, 1200, 700, 200, 0]);
  } finally {
    await db.close();
  }
});

test('workers empty every table of what has ended, and keep whatever is pending', async () => {
  await stack.addWorker();
  const kept = await stack.addWebhook({ events: ['shared', 'own'] }, (request) => dataOf(request));
  const deleted = await stack.addWebhook({ events: ['shared'] });
  const events = [
    { id: 'pending', name: 'shared', payload: 500 },
    { id: 'finished', name: 'own', payload: 200 },
    { id: 'unheard', name: 'other' },
  ];
  await stack.api.post('/events/batch').send({ events }).expect(202);
  const [pending] = await attempted(kept, 2);
  await deleted.settled();
  await stack.api.delete(deleted.href).expect(204);
  await waitFor(async () => (await rowsIn('delivery_changes')) === 0);
  await stack.stopWorkers();
  // These two are kept for at least a minute and an hour.
  await sql(`UPDATE activity SET minute = minute - interval '1 day'`);
  await sql(
    `INSERT INTO workers VALUES (gen_random_uuid(), 'dead', 1, '0', 0, now(), now() - interval '1 day')`,
  );

  await stack.addWorker({ HOOKLANE_RETENTION: '1s' });
  const expected = {
    deliveries: 1,
    attempts: 1,
    events: 1,
    webhooks: 1,
    lanes: 1,
    workers: 1,
    delivery_counts: 1,
    audit: 0,
    notices: 0,
    delivery_changes: 0,
    'activity WHERE created > 0': 0,
  };
  await waitFor(async () => {
    for (const [table, rows] of Object.entries(expected))
      expect([table, await rowsIn(table)]).toEqual([table, rows]);
    return true;
  });

  expect(await stack.delivery(pending.uuid)).toMatchObject({
    status: 'retrying',
    payload: 500,
    attempts: [{ statusCode: 500 }],
  });
  expect((await statusOf(stack, kept)).counts).toEqual({ not_run: 0, retrying: 1, success: 0, failure: 0 });
  const again = await stack.api.post('/events/batch').send({ events }).expect(202);
  expect(again.body.events).toMatchObject([{ duplicate: true }, { duplicate: false }, { duplicate: false }]);
});
