import { createHmac, randomBytes } from 'node:crypto';
import { startApi } from '@hooklane/api';
import { createLogger, loadSettings } from '@hooklane/runtime';
import { listWebhooks, migrate, MIGRATIONS, openDatabase, openStore, updateWebhook } from '@hooklane/store';
import { createDatabase, query, type TestDatabase, waitFor } from '@hooklane/testkit';
import { startWorker } from '@hooklane/worker';
import { Webhook } from 'standardwebhooks';
import { type Stack, startStack } from '../test/stack.ts';
import { loadFixture, readFixture, RELEASES } from './test/fixture.ts';

const NEXT = '999-made-up';
const NEXT_SQL = `
  ALTER TABLE deliveries ADD COLUMN priority integer NOT NULL DEFAULT 0;
  UPDATE deliveries SET priority = attempts_made;
  CREATE INDEX deliveries_priority ON deliveries (priority)`;

let database: TestDatabase;
let stack: Stack | undefined;

beforeEach(async () => void (database = await createDatabase()));
afterEach(async () => {
  delete MIGRATIONS[NEXT];
  await stack?.stop();
  stack = undefined;
  await database.drop();
});

/** The fixture's receiver is long gone and its port may be anyone's, so this comes before any worker starts. */
async function pointAtOwnReceiver({ env, receiver }: Stack) {
  const { db, keyring } = await openStore(loadSettings(env, { profile: 'dev' }));
  try {
    for (const stored of await listWebhooks(db, keyring, { limit: 1000 })) {
      const request = { ...stored.request, url: `${receiver.url}/${stored.description}` };
      await db.transaction((tx) => updateWebhook(tx, keyring, stored, { ...stored, request }));
    }
  } finally {
    await db.close();
  }
}

test.each(RELEASES)(
  'a database of release %s is migrated, and delivers with its old secrets',
  async (release) => {
    const fixture = readFixture(release);
    const { secrets } = fixture;
    await loadFixture(database.url, fixture);
    MIGRATIONS[NEXT] = NEXT_SQL;
    const env = {
      DATABASE_URL: database.url,
      HOOKLANE_ENCRYPTION_KEY: fixture.encryptionKey,
      HOOKLANE_ADMIN_KEY: randomBytes(24).toString('hex'),
    };
    stack = await startStack({ env, workers: 0 });
    const { api, as, receiver, delivery } = stack;
    expect(await query(database.url, 'SELECT max(priority) FROM deliveries')).toEqual([{ max: 2 }]);

    const counts = async () => (await as(secrets.apiKey).get('/stats').expect(200)).body.counts;
    expect(await counts()).toEqual({ not_run: 2, retrying: 2, success: 2, failure: 2 });
    const event = { name: 'order.paid', target: 'acme' };
    await api
      .post('/events')
      .send({ ...event, id: 'succeeded' })
      .expect(409);
    await api
      .post('/events')
      .send({ ...event, id: 'new' })
      .expect(202, /"deliveries":2/);

    await pointAtOwnReceiver(stack);
    await stack.addWorker();
    await waitFor(async () => (await counts()).success === 8);
    expect(await counts()).toEqual({ not_run: 0, retrying: 0, success: 8, failure: 2 });

    const standard = receiver.requestsTo('/standard');
    expect(standard).toHaveLength(3);
    for (const { text, headers } of standard) {
      expect(new Webhook(secrets.generated).verify(text, headers as any)).toMatchObject({
        type: 'order.paid',
      });
      expect(headers.authorization).toBe(`Basic ${btoa(`hooks:${secrets.password}`)}`);
    }
    expect(standard[0]!.text).toContain('"2":"é","1":12345678901234567890}');
    const ordered = receiver.requestsTo('/launchpad');
    expect(ordered.map(({ text }) => JSON.parse(text).code)).toEqual([500, 200, undefined]);
    for (const { body, headers } of ordered) {
      expect(headers['x-hub-signature']).toBe(
        `sha1=${createHmac('sha1', secrets.given).update(body).digest('hex')}`,
      );
    }

    const [{ uuid }] = (await api.get('/events/retrying').expect(200)).body._embedded.triggeredWebhooks;
    expect((await delivery(uuid)).attempts).toMatchObject([
      { response: { status: 500 } },
      { response: { status: 200 } },
    ]);
  },
);

describe.each([
  ['api', startApi],
  ['worker', startWorker],
] as const)('the %s', (role, startRole) => {
  function start(env = {}) {
    const key = randomBytes(32).toString('base64');
    const settings = loadSettings(
      {
        DATABASE_URL: database.url,
        HOOKLANE_ENCRYPTION_KEY: key,
        PORT: '0',
        HOOKLANE_WORKER_PORT: '0',
        ...env,
      },
      { profile: 'dev' },
    );
    return startRole(settings, createLogger(settings, role));
  }
  async function migrateTo(migrations: typeof MIGRATIONS) {
    const db = openDatabase({ url: database.url, poolSize: 1 });
    await migrate(db, migrations).finally(db.close);
  }

  test('refuses a newer schema', async () => {
    await migrateTo({ ...MIGRATIONS, [NEXT]: NEXT_SQL });
    await expect(start()).rejects.toThrow(
      `The database's schema is newer than this release, which does not know the migration ${NEXT}: upgrade Hooklane`,
    );
  });

  test('refuses an older schema that it may not migrate', async () => {
    await migrateTo(MIGRATIONS);
    MIGRATIONS[NEXT] = NEXT_SQL;
    await expect(start({ HOOKLANE_AUTO_MIGRATE: 'false' })).rejects.toThrow(
      `The database's schema lacks the migration ${NEXT}: run "hooklane migrate"`,
    );
  });
});
