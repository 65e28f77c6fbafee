import { migrate, MIGRATIONS, openDatabase } from '@hooklane/store';
import { query, waitFor } from '@hooklane/testkit';
import pg from 'pg';
import { expectQueuesToWork } from '../test/event-queue.ts';
import { cleanUp, startOn } from '../topologies/test/servers.ts';
import { newDatabase } from './test/set-ups.ts';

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
