import { migrate, MIGRATIONS, openDatabase } from '@hooklane/store';
import { freePort, query, runHooklane, waitFor } from '@hooklane/testkit';
import pg from 'pg';
import { expectQueuesToWork } from '../test/event-queue.ts';
import { errorsOf } from '../test/stack.ts';
import { cleanUp, startOn } from '../topologies/test/servers.ts';
import { newDatabase, newKey, newRole } from './test/set-ups.ts';

afterEach(cleanUp.run);

const ADD_COLUMN = 'ALTER TABLE webhooks ADD COLUMN colour text';
const withNext = (name: string, text = ADD_COLUMN) => ({ ...MIGRATIONS, [name]: text });

async function migrated(migrations = MIGRATIONS) {
  const db = cleanUp.add(openDatabase({ url: await newDatabase(), poolSize: 2 }), ({ close }) => close());
  await migrate(db, migrations);
  return db;
}

const migrator = (url: string, waitingFor: string) =>
  waitFor(async () => {
    const sessions = `SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'hooklane-migrate' AND wait_event = $1`;
    return (await query<any>(url, sessions, [waitingFor]))[0]?.pid;
  });

test('a release runs on the schema of later ones, also where they shut out only releases before it', async () => {
  const db = await migrated({ ...withNext('998-colour'), '999-tidy.needs-004': 'SELECT 1' });
  expect(await migrate(db)).toEqual([]);
  const { stack, queue } = await startOn({ DATABASE_URL: db.url });
  await expectQueuesToWork(stack, queue);
});

test('running services notice nothing when the next release adds a column to every table', async () => {
  const db = await migrated();
  // One connection each, so that the statements which ran before are the ones that run after.
  const env = { DATABASE_URL: db.url, HOOKLANE_DATABASE_POOL_SIZE: '1', HOOKLANE_SWEEP_INTERVAL: '100ms' };
  const { stack } = await startOn(env);
  async function work() {
    const answers = [500];
    const webhook = await stack.addWebhook({}, () => answers.pop() ?? 200);
    const { id } = await webhook.publish();
    const [{ uuid }] = await webhook.settled();
    expect((await stack.delivery(uuid)).attempts).toMatchObject([{ success: false }, { success: true }]);
    for (const page of ['/stats', '/triggered-webhooks', `/events/${id}`, `${webhook.href}/status`])
      await stack.api.get(page).expect(200);
    await stack.api.post(`${webhook.href}/execute`).expect(200);
    await stack.api.post(`${webhook.href}/replay`).send({}).expect(202);
    await webhook.edit({ description: 'edited' });
    await stack.api.delete(`/events/${id}/payload`).expect(204);
    await stack.api.delete(webhook.href).expect(204);
  }

  await work();
  const tables = await db.query<any>(`SELECT tablename FROM pg_tables WHERE schemaname = 'public'`);
  for (const { tablename } of tables.filter(({ tablename }) => !tablename.includes('migrations')))
    await query(db.url, `ALTER TABLE ${tablename} ADD colour text`);
  await work();
  expect(errorsOf(stack)).toEqual([]);
});

test('indexes that a role with rights on rows cannot build are named, and migrate --indexes builds them', async () => {
  const { url } = await migrated();
  const role = await newRole(url);
  await query(
    url,
    `INSERT INTO unbuilt_indexes VALUES ('wanted', 'deliveries (kind)');
     GRANT pg_read_all_data, pg_write_all_data TO ${role.name}`,
  );
  const env = { DATABASE_URL: role.url, HOOKLANE_ENCRYPTION_KEY: newKey() };
  expect(await runHooklane(['migrate', '--indexes'], env)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('as the owner of the tables'),
  });
  const HOOKLANE_URL = `http://127.0.0.1:${await freePort()}`;
  expect((await runHooklane(['doctor'], { ...env, HOOKLANE_URL })).stdout).toMatch(
    /^warn +schema .*wanted.*"hooklane migrate --indexes"/m,
  );

  expect(await runHooklane(['migrate', '--indexes'], { DATABASE_URL: url })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Built wanted'),
  });
  expect(await query(url, `SELECT FROM pg_indexes WHERE indexname = 'wanted'`)).toHaveLength(1);
});

test('it refuses a schema with a migration that needs a later release', async () => {
  const { url } = await migrated({ ...withNext('998-colour'), '999-tidy.needs-998': 'SELECT 1' });
  await expect(startOn({ DATABASE_URL: url })).rejects.toThrow(
    "The database's schema is newer than this release, which cannot run on the migration 999-tidy.needs-998: upgrade Hooklane",
  );
});

test('it refuses an older schema that it may not migrate', async () => {
  const { url } = await migrated(Object.fromEntries(Object.entries(MIGRATIONS).slice(0, 4)));
  await expect(startOn({ DATABASE_URL: url, HOOKLANE_AUTO_MIGRATE: 'false' })).rejects.toThrow(
    /lacks the migration 005-replication.*run "hooklane migrate"/,
  );
});

test('behind a held lock a migration lets others pass, gives up in time, and goes through once it is free', async () => {
  const db = await migrated();
  const report = cleanUp.add(new pg.Client(db.url), (client) => client.end());
  await report.connect();
  await report.query('BEGIN; SELECT FROM webhooks');
  await expect(migrate(db, withNext('999-colour'), 0)).rejects.toThrow(
    /changed nothing.*Another session holds a table/,
  );

  const migrating = migrate(db, withNext('999-colour'));
  await migrator(db.url, 'relation');
  expect(await query(db.url, 'SELECT FROM webhooks')).toEqual([]);
  await report.query('COMMIT');
  expect(await migrating).toEqual(['999-colour']);
});

test('a migration that is cut off part-way leaves nothing, and can be run again', async () => {
  const db = await migrated();
  const migrating = migrate(db, { ...withNext('998-colour'), '999-slow': 'SELECT pg_sleep(600)' }).catch(
    String,
  );
  await query(db.url, 'SELECT pg_terminate_backend($1)', [await migrator(db.url, 'PgSleep')]);
  expect(await migrating).toContain('The migration failed and changed nothing');
  expect(await migrate(db, withNext('998-colour'))).toEqual(['998-colour']);
});
