import { randomBytes } from 'node:crypto';
import { OUTBOX_SQL } from '@hooklane/store';
import { cleanUpList, describeWith, query, spawnHooklane, startTcpProxy, waitFor } from '@hooklane/testkit';
import { useStack } from '../test/stack.ts';
import { cleanUp as servers, startPgBouncer } from '../topologies/test/servers.ts';
import { createApplication, finish, payloadsOf } from './test/application.ts';

const stack = useStack({ workers: 0 });
const cleanUp = cleanUpList();
afterEach(async () => {
  await stack.stopWorkers();
  await servers.run();
  await cleanUp.run();
  stack.logs.length = 0;
});

const newApplication = async (options?: { table: boolean }) =>
  cleanUp.add(await createApplication(options), ({ drop }) => drop());
const read = (...urls: string[]) => stack.addWorker({ HOOKLANE_OUTBOX_URL: urls.join() });
const faults = () => stack.logs.filter(({ level }) => level === 'error');
const blocked = (url: string) =>
  waitFor(async () => {
    const waiting = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'`;
    return (await query(url, waiting)).length;
  });

test('a worker that is killed between storing events and deleting their rows makes nothing twice', async () => {
  const [application, webhook] = [
    await newApplication(),
    await stack.addWebhook({ delivery: { ordered: true } }),
  ];
  await application.sql(`
    CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NULL; END';
    CREATE TRIGGER hold BEFORE DELETE ON hooklane_outbox EXECUTE FUNCTION hold()`);
  const holder = await application.begin();
  await holder.query('SELECT pg_advisory_xact_lock(1)');
  await application.insert(...[1, 2, 3].map((payload) => ({ name: webhook.event, payload })));

  const env = { ...stack.env, HOOKLANE_OUTBOX_URL: application.url };
  const doomed = cleanUp.add(spawnHooklane(['worker'], env), ({ stop }) => stop('SIGKILL'));
  await blocked(application.url);
  await doomed.stop('SIGKILL');
  await finish(holder);
  expect(await webhook.deliveries()).toHaveLength(3);
  expect(await application.sql('SELECT FROM hooklane_outbox')).toHaveLength(3);

  await read(application.url);
  await application.drained();
  expect(await webhook.deliveries()).toHaveLength(3);
});

test('several workers take a backlog and new commits once each, in order', async () => {
  const [application, webhook] = [
    await newApplication(),
    await stack.addWebhook({ delivery: { ordered: true } }),
  ];
  const row = (payload: number) => ({ name: payload % 50 === 0 ? webhook.event : 'unheard', payload });
  await application.insert(...Array.from({ length: 2500 }, (_, index) => row(index)));
  await Promise.all([1, 2, 3].map(() => read(application.url)));
  const client = await application.begin();
  await client.query('COMMIT');
  for (let count = 50; count < 100; count++) await client.insert(row(count * 50));
  await client.end();

  await application.drained();
  await webhook.settled(100);
  expect(payloadsOf(webhook.requests())).toEqual(Array.from({ length: 100 }, (_, index) => index * 50));
  expect(faults()).toEqual([]);
});

test('ids that start again, or that another outbox has too, are new events', async () => {
  const [first, second, webhook] = [await newApplication(), await newApplication(), await stack.addWebhook()];
  await read(first.url, second.url);
  const event = { name: webhook.event };
  await second.insert(event);
  for (const reset of [
    'SELECT',
    'TRUNCATE hooklane_outbox RESTART IDENTITY',
    `DROP TABLE hooklane_outbox; ${OUTBOX_SQL}`,
  ]) {
    await first.sql(reset);
    await first.insert(event);
    await first.drained();
  }
  await second.drained();
  expect(await webhook.settled(4)).toHaveLength(4);
});

test('a commit wakes a worker that would not look by itself', async () => {
  const [application, webhook] = [await newApplication(), await stack.addWebhook()];
  await stack.addWorker({ HOOKLANE_OUTBOX_URL: application.url, HOOKLANE_OUTBOX_POLL_INTERVAL: '10s' });
  // Polling alone would take longer than a test may.
  for (let count = 1; count <= 15; count++) {
    await application.insert({ name: webhook.event });
    await webhook.received(count);
  }
  expect(await application.drained()).toEqual([]);
});

test('a missing table is logged once with its remedy, harms nothing else, and is read once it is there', async () => {
  const [bare, sound] = [await newApplication({ table: false }), await newApplication()];
  const webhook = await stack.addWebhook();
  const worker = await read(bare.url, sound.url);
  const report = async () =>
    (await stack.api.get('/stats')).body.outboxes.find(({ name }: any) => bare.url.endsWith(name));
  const { error, checkedAt } = await waitFor(report);
  expect(error).toMatch(/"hooklane_outbox" does not exist.*hooklane outbox sql/);

  await sound.insert({ name: webhook.event });
  await webhook.publish();
  await webhook.received(2);
  expect((await fetch(`${worker.url}/readyz`)).status).toBe(200);
  await waitFor(async () => (await report()).checkedAt > checkedAt, { message: 'another try' });
  expect(faults()).toMatchObject([
    { message: expect.stringMatching(/^Reading the outbox .* failed$/), error },
  ]);
  expect(JSON.stringify(stack.logs)).not.toContain(new URL(bare.url).password);

  await bare.sql(OUTBOX_SQL);
  await bare.insert({ name: webhook.event });
  await webhook.received(3);
  await waitFor(async () => (await report()).error === null);
});

test('a database that is out of reach is read when it is back, and a silent one does not hold up a stop', async () => {
  const [application, webhook] = [await newApplication(), await stack.addWebhook()];
  const proxy = cleanUp.add(await startTcpProxy(application.url), ({ close }) => close());
  proxy.refuse();
  await read(proxy.url);
  await application.insert({ name: webhook.event });
  await waitFor(() => faults().length);
  proxy.restore();
  await webhook.received(1);

  proxy.cut();
  await application.insert({ name: webhook.event });
  await webhook.received(2);
  proxy.blackHole();
  await stack.stopWorkers();
  expect(faults()).toMatchObject([{ error: expect.stringContaining('HOOKLANE_OUTBOX_URL') }]);
});

test('the rights that the SQL names are enough, in any schema, and a missing one is named', async () => {
  const [application, webhook] = [await newApplication({ table: false }), await stack.addWebhook()];
  const [writer, reader] = ['writer', 'reader'].map((role) => `${role}_${randomBytes(4).toString('hex')}`);
  await application.sql(`
    CREATE SCHEMA billing; SET search_path = billing; ${OUTBOX_SQL}
    CREATE ROLE ${writer}; CREATE ROLE ${reader} LOGIN PASSWORD 'reader';
    ALTER ROLE ${reader} SET default_transaction_isolation = serializable;
    GRANT USAGE ON SCHEMA billing TO ${writer}, ${reader};
    GRANT INSERT ON hooklane_outbox TO ${writer}; GRANT SELECT ON hooklane_outbox TO ${reader};
    RESET search_path; SET ROLE ${writer};
    INSERT INTO billing.hooklane_outbox (event) VALUES ('{"name":"${webhook.event}"}')`);
  const url = Object.assign(new URL(application.url), { username: reader, password: 'reader' });
  await read(`${url}?options=-csearch_path%3Dbilling`);

  expect((await waitFor(() => faults()[0])).error).toMatch(/Grant .* SELECT, UPDATE and DELETE/);
  await application.sql(`GRANT UPDATE, DELETE ON billing.hooklane_outbox TO ${reader}`);
  await webhook.received();
});

test('a reason is stored in a database that cannot hold its characters', async () => {
  const name = `latin_${randomBytes(4).toString('hex')}`;
  await query(stack.databaseUrl, `CREATE DATABASE ${name} TEMPLATE template0 ENCODING LATIN1 LOCALE 'C'`);
  cleanUp.add(name, () => query(stack.databaseUrl, `DROP DATABASE ${name} WITH (FORCE)`));
  const [url, webhook] = [new URL(name, stack.databaseUrl).href, await stack.addWebhook()];
  await query(url, OUTBOX_SQL);
  await query(url, 'INSERT INTO hooklane_outbox (event) VALUES ($1), ($2)', [
    '{"name":"a","\\u20ac":1}',
    `{"name":"${webhook.event}","payload":"Zoë"}`,
  ]);
  await read(url);
  expect(payloadsOf(await webhook.received())).toEqual(['Zoë']);
  const [refused] = await waitFor(async () => {
    const rows = await query(url, 'SELECT error FROM hooklane_outbox');
    return rows.length === 1 && rows;
  });
  expect(refused).toEqual({ error: '\\u20ac is not a known member' });
});

describeWith('pgbouncer', 'behind PgBouncer in transaction mode', () => {
  test("rows are found by polling, and nothing stays in the application's sessions", async () => {
    const [application, webhook] = [await newApplication(), await stack.addWebhook()];
    const pooled = await startPgBouncer(application.url);
    await read(pooled);
    for (const count of [1, 2]) {
      await application.insert({ name: webhook.event });
      await webhook.received(count);
    }
    await stack.stopWorkers();
    const leftOver = `SELECT pg_listening_channels() UNION SELECT name FROM pg_settings WHERE source = 'session' AND name ~ '^enable_|timeout'`;
    for (let session = 0; session < 3; session++) expect(await query(pooled, leftOver)).toEqual([]);
    expect(faults()).toEqual([]);
  });
});
