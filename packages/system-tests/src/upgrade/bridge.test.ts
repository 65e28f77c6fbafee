// Release 0.2.0 is stood in for by its schema, and by statements that name the columns which its own do.
import { migrate, MIGRATIONS, openDatabase } from '@hooklane/store';
import { cleanUpList, createDatabase, query, runHooklane, waitFor } from '@hooklane/testkit';
import pg from 'pg';
import { arrivals, attempted, dataOf, publishAll, range } from '../delivery/test/lanes.ts';
import { startStack } from '../test/stack.ts';

const cleanUp = cleanUpList();
afterEach(cleanUp.run);

const PUBLISH = `
  WITH event AS (
    INSERT INTO events (uuid, key, target, name, payload, test, delivery_count)
    VALUES (gen_random_uuid(), gen_random_uuid(), '', 'old', $1, false, 1) RETURNING uuid)
  INSERT INTO deliveries (uuid, webhook_id, event_uuid, event_name, targeted)
  SELECT gen_random_uuid(), (SELECT max(id) FROM webhooks), uuid, 'old', false FROM event`;
const CANCEL = `UPDATE deliveries SET status = 'failure', failure_reason = 'cancelled', next_attempt_at = NULL, finished_at = now()`;
const RETRY = `UPDATE deliveries SET status = 'retrying', next_attempt_at = now(), finished_at = NULL, urgent = true,
  forced = true, started = false, revision = revision + 1`;
const REVISE = 'UPDATE lanes SET revision = revision + 1, due_at = now()';

const SHAPE = `
  SELECT concat_ws(' ', table_name, column_name, data_type, column_default, is_nullable, is_generated) AS part
  FROM information_schema.columns WHERE table_schema = 'public'
  UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'
  UNION ALL SELECT tgname FROM pg_trigger WHERE NOT tgisinternal
  UNION ALL SELECT name FROM hooklane_migrations ORDER BY 1`;

async function databaseOfOldRelease() {
  const { url } = cleanUp.add(await createDatabase(), ({ drop }) => drop());
  const db = cleanUp.add(openDatabase({ url, poolSize: 1 }), ({ close }) => close());
  await migrate(db, Object.fromEntries(Object.entries(MIGRATIONS).slice(0, 10)));
  return db;
}

test('what an old API publishes before, during and after the migration is all queued', async () => {
  const db = await databaseOfOldRelease();
  await db.query(`
    INSERT INTO webhooks (uuid, enabled, dialect, subscription, ordered, transient) VALUES ('a', true, 'standard', '{}', false, false);
    INSERT INTO lanes (webhook_id) SELECT id FROM webhooks`);
  await query(db.url, PUBLISH, ['"before"']);
  const slow = cleanUp.add(new pg.Client(db.url), (client) => client.end());
  await slow.connect();
  await slow.query('BEGIN');
  await slow.query(PUBLISH, ['"during"']);

  const migrating = migrate(db);
  await waitFor(
    async () =>
      (await query(db.url, `SELECT FROM pg_locks WHERE NOT granted AND relation = 'deliveries'::regclass`))
        .length > 0,
  );
  await slow.query('COMMIT');
  await migrating;
  await query(db.url, PUBLISH, ['"after"']);

  const queued = await query(
    db.url,
    'SELECT payload FROM pending JOIN deliveries USING (uuid) JOIN events ON events.uuid = event_uuid ORDER BY pending.id',
  );
  expect(queued).toEqual(['"before"', '"during"', '"after"'].map((payload) => ({ payload })));
});

test("new workers follow an old API's publishes, cancels and retries, and an old worker takes no lane", async () => {
  const stack = cleanUp.add(await startStack(), ({ stop }) => stop());
  const sql = (text: string, values?: unknown[]) => query(stack.databaseUrl, text, values);
  const webhook = await stack.addWebhook({ delivery: { ordered: true, retrySchedule: [3600] } }, (request) =>
    dataOf(request) === 0 ? 500 : 200,
  );
  for (const number of range(10)) await sql(PUBLISH, [number]);
  const [{ uuid }] = await attempted(webhook, 1);
  await waitFor(async () => (await sql('SELECT FROM pending WHERE parked')).length > 0);

  await sql(`${REVISE}; ${CANCEL} WHERE uuid = '${uuid}'`);
  await webhook.settled(10);
  webhook.handler = () => 200;
  await sql(`${REVISE}; ${RETRY} WHERE uuid = '${uuid}'`);
  await webhook.received(11);
  expect(arrivals(webhook)).toEqual([...range(10), 0]);
  await expect(sql('UPDATE lanes SET wakes = wakes + 1')).rejects.toThrow('wakes');
});

test('going back restores the old schema with the queue in it, and going forward again loses nothing', async () => {
  const stack = cleanUp.add(await startStack(), ({ stop }) => stop());
  const { databaseUrl: url, env } = stack;
  const webhook = await stack.addWebhook({ delivery: { ordered: true, retrySchedule: [3600] } }, (request) =>
    dataOf(request) === 1 ? 500 : 200,
  );
  await publishAll(stack, webhook, range(10));
  const [, failing] = await attempted(webhook, 2);
  await waitFor(async () => (await query(url, 'SELECT FROM workers')).length > 0);
  const goBack = () => runHooklane(['migrate', '--back-to', '0.2.0'], env);
  expect(await goBack()).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('stop every API and worker'),
  });

  await stack.stopWorkers();
  expect([await goBack(), await goBack()]).toMatchObject(Array(2).fill({ code: 0, stderr: '' }));
  expect(await query(url, SHAPE)).toEqual(await query((await databaseOfOldRelease()).url, SHAPE));
  const times = await query<any>(url, 'SELECT next_attempt_at AS at FROM deliveries ORDER BY id');
  expect(times.map(({ at }) => at !== null)).toEqual([false, ...Array(9).fill(true)]);
  expect(times[1].at.toISOString()).toBe(failing.nextAttemptAt);

  await stack.addWorker();
  webhook.handler = () => 200;
  await stack.api.post(`/triggered-webhooks/${failing.uuid}/retry`).expect(202);
  await webhook.settled(10);
  expect(arrivals(webhook)).toEqual([0, 1, ...range(9, 1)]);
});
