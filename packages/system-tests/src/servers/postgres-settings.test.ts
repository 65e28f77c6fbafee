import { createQueuePublisher } from '@hooklane/client';
import { describeWith, query, runHooklane } from '@hooklane/testkit';
import { expectQueuesToWork } from '../test/event-queue.ts';
import { errorsOf } from '../test/stack.ts';
import { cleanUp, startOn, startPgBouncer } from '../topologies/test/servers.ts';
import { newDatabase, newKey, newRedis, newRole } from './test/set-ups.ts';

afterEach(cleanUp.run);

const ODD_SETTINGS = [
  `datestyle = 'SQL, DMY'`,
  `intervalstyle = sql_standard`,
  `timezone = 'Asia/Kathmandu'`,
  `extra_float_digits = -10`,
  `bytea_output = escape`,
  `client_encoding = LATIN1`,
  `standard_conforming_strings = off`,
  `array_nulls = off`,
  `quote_all_identifiers = on`,
  `session_replication_role = replica`,
  `row_security = off`,
  `default_transaction_isolation = serializable`,
].map((setting) => `ALTER DATABASE DB SET ${setting}`);

const APPLICATION = [`CREATE TABLE events (title text)`, `INSERT INTO events VALUES ('ours')`];

/** Publishes by REST and by the SDK's queue, through a retry, and reads it all back. */
async function expectToWork(stack, queue) {
  const startedAt = Date.now();
  const answers = [500];
  const webhook = await stack.addWebhook({}, () => answers.pop() ?? 200);
  const publisher = cleanUp.add(await createQueuePublisher(queue), ({ close }) => close());
  await Promise.all([webhook.publish('é\\😀'), publisher.publish({ name: webhook.event, payload: 'é\\😀' })]);

  const deliveries = await webhook.settled(2);
  expect(webhook.requests().map(({ text }) => JSON.parse(text).data)).toEqual(Array(3).fill('é\\😀'));
  for (const { uuid } of deliveries) {
    const { status, finishedAt } = await stack.delivery(uuid);
    expect(status).toBe('success');
    expect(Math.abs(Date.parse(finishedAt) - startedAt)).toBeLessThan(120_000);
  }
  // Triggers keep the counts.
  expect((await stack.api.get('/stats').expect(200)).body).toMatchObject({ counts: { success: 2 } });
  await stack.api.delete(webhook.href).expect(204);
  expect(errorsOf(stack)).toEqual([]);
}

const SWEEPING = { HOOKLANE_SWEEP_INTERVAL: '100ms' };

test('no setting of the database, no options= and no publication changes what Hooklane does', async () => {
  const url = await newDatabase('CREATE PUBLICATION everything FOR ALL TABLES', ...ODD_SETTINGS);
  const DATABASE_URL = `${url}?options=-c%20timezone%3DPacific/Chatham`;
  const { stack } = await startOn({ DATABASE_URL, ...SWEEPING });
  await expectToWork(stack, { postgres: DATABASE_URL });

  const withoutIdentity = await query(
    url,
    `SELECT oid::regclass FROM pg_class
     WHERE relkind = 'r' AND relnamespace::regnamespace::text IN ('public', 'bullmq') AND relreplident NOT IN ('f', 'i')
       AND NOT (relreplident = 'd' AND EXISTS (SELECT FROM pg_index WHERE indrelid = pg_class.oid AND indisprimary))`,
  );
  expect(withoutIdentity).toEqual([]);
});

test('the tables are still found after the search path has changed', async () => {
  const env = { DATABASE_URL: await newDatabase(), HOOKLANE_ENCRYPTION_KEY: newKey() };
  const first = await startOn(env);
  const { href } = await first.stack.addWebhook();
  await first.stack.stopWorkers();
  const name = new URL(env.DATABASE_URL).pathname.slice(1);
  await query(
    env.DATABASE_URL,
    `CREATE SCHEMA app; CREATE TABLE app.events (); ALTER DATABASE ${name} SET search_path = app`,
  );

  const { stack, queue } = await startOn(env);
  await stack.api.get(href).expect(200);
  await expectQueuesToWork(stack, queue);
});

test("an application's table of the same name is named in one line, and a schema keeps the two apart", async () => {
  const DATABASE_URL = await newDatabase(...APPLICATION);
  expect(await runHooklane(['migrate'], { DATABASE_URL })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^.{0,80}"events" already exists.*HOOKLANE_DATABASE_SCHEMA.{0,120}\n$/),
  });

  // This role owns its schema, and may make no other.
  const role = await newRole(DATABASE_URL);
  await query(DATABASE_URL, `CREATE SCHEMA "Hooks" AUTHORIZATION ${role.name}`);
  const { stack } = await startOn({ DATABASE_URL: role.url, HOOKLANE_DATABASE_SCHEMA: 'Hooks', ...SWEEPING });
  await expectToWork(stack, { postgres: role.url, schema: 'Hooks' });
  const outside = `SELECT tablename FROM pg_tables WHERE schemaname NOT IN ('Hooks', 'pg_catalog', 'information_schema')`;
  expect(await query(DATABASE_URL, outside)).toEqual([{ tablename: 'events' }]);
  expect(await query(DATABASE_URL, 'TABLE events')).toEqual([{ title: 'ours' }]);
  await expect(createQueuePublisher({ postgres: role.url })).rejects.toThrow('HOOKLANE_DATABASE_SCHEMA');
});

test('after the owner has migrated, the services need rights on rows alone, and say which are missing', async () => {
  const owner = await newDatabase();
  const role = await newRole(owner);
  const env = { DATABASE_URL: role.url, HOOKLANE_ENCRYPTION_KEY: newKey(), ...SWEEPING };
  const grant = (schema) =>
    query(
      owner,
      `GRANT USAGE ON SCHEMA ${schema} TO ${role.name};
       GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA ${schema} TO ${role.name};
       GRANT USAGE ON ALL SEQUENCES IN SCHEMA ${schema} TO ${role.name}`,
    );
  await query(owner, 'REVOKE CREATE ON SCHEMA public FROM PUBLIC');
  await expect(startOn(env)).rejects.toThrow(/permission denied.*Run "hooklane migrate" as a role/);

  expect(await runHooklane(['migrate'], { DATABASE_URL: owner })).toMatchObject({ code: 0, stderr: '' });
  await expect(startOn(env)).rejects.toThrow(/lacks rights on .*GRANT/);
  await grant('public');
  await expect(startOn(env)).rejects.toThrow(/GRANT this role USAGE on the schema bullmq/);
  await grant('bullmq');
  await expectToWork((await startOn(env)).stack, { postgres: role.url });
});

test('a read-only database stops start-up', async () => {
  const DATABASE_URL = await newDatabase('ALTER DATABASE DB SET default_transaction_read_only = on');
  await expect(startOn({ DATABASE_URL })).rejects.toThrow('DATABASE_URL is read-only');
});

test('where triggers are off, a role that may not turn them on is told what to run', async () => {
  const owner = await newDatabase('ALTER DATABASE DB SET session_replication_role = replica');
  const role = await newRole(owner);
  await expect(startOn({ DATABASE_URL: role.url })).rejects.toThrow(
    `ALTER ROLE ${role.name} SET session_replication_role = origin`,
  );
});

describeWith(['pgbouncer', 'redis-server'], 'behind PgBouncer', () => {
  test("the schema and odd settings hold too, and nothing stays in other clients' sessions", async () => {
    const DATABASE_URL = await startPgBouncer(await newDatabase(...APPLICATION, ...ODD_SETTINGS));
    const { url } = await newRedis();
    const env = { DATABASE_URL, REDIS_URL: url, HOOKLANE_DATABASE_SCHEMA: 'hooks', ...SWEEPING };
    await expectToWork((await startOn(env, { connection: { url } })).stack, { redis: url });
    for (let turn = 0; turn < 3; turn++)
      expect(await query(DATABASE_URL, 'TABLE events')).toEqual([{ title: 'ours' }]);
  });
});
