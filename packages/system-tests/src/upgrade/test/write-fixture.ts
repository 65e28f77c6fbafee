// `npm run fixture:upgrade -- FOLDER [VERSION]` writes the fixture of the release that is built in that checkout.
// Release 0.2.0 needs the second argument, because its package says 0.1.0.
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { cleanUpList, query, spawnHooklane, startPostgres, startRedis } from '@hooklane/testkit';
import { type Client, connectClient } from '../../test/client.ts';
import { BASE_URL, crawl } from './answers.ts';
import { fill } from './fill.ts';
import { activityOf, writeFixture } from './fixture.ts';
import { dumpJobs, withQueue } from './jobs.ts';
import { dumpTables } from './tables.ts';

const checkout = process.argv[2] ?? '.';
const version =
  process.argv[3] ?? JSON.parse(readFileSync(resolve(checkout, 'package.json'), 'utf8')).version;

/** Nothing expires for ten years, so that the answers stay the same. */
const settings = {
  HOOKLANE_ENCRYPTION_KEY: randomBytes(32).toString('base64'),
  HOOKLANE_ADMIN_KEY: randomBytes(24).toString('hex'),
  HOOKLANE_BASE_URL: BASE_URL,
  HOOKLANE_SCHEME_WHITELIST: 'http',
  HOOKLANE_METHOD_WHITELIST: 'POST PUT',
  HOOKLANE_ALLOWED_NETWORKS: '127.0.0.1',
  HOOKLANE_SHOW_RESPONSES: 'always',
  HOOKLANE_PAUSE_AFTER: '3',
  HOOKLANE_PAUSE_FOR: '3650d',
  HOOKLANE_GC_WINDOW: '3650d',
  HOOKLANE_RETENTION: '3650d',
};

/** The answers that no link leads to. The audit log comes first, since reading a secret adds to it. */
async function startingPaths({ api }: Client): Promise<string[]> {
  const { body } = await api.get('/webhooks').expect(200);
  const webhooks: string[] = body._links['pb:webhooks'].map(({ href }: any) => href.replace(BASE_URL, ''));
  const pact = await api.get('/pacts/provider/Bar/consumer/Foo/version/1').expect(200);
  const verification = `${new URL(pact.body._links['pb:pact-version'].href).pathname}/verification-results/1`;
  const filters = ['status=retrying', 'status=failure', 'event=succeeded', 'target=acme&limit=7'];
  return [
    ...['/audit', '/me', '/api-keys', '/stats', '/stats?target=acme', '/webhooks', '/events'],
    ...['/event-types/order.paid', '/event-types/git:push:0.1', '/pacticipants', '/triggered-webhooks'],
    ...['/pacticipants/label/payments', '/pacticipants/Foo/versions/1', '/pacticipants/Foo/branches/main'],
    ...['latest', 'latest/prod', 'version/1', 'webhooks/status'].map(
      (end) => `/pacts/provider/Bar/consumer/Foo/${end}`,
    ),
    ...[verification, `${verification}/triggered-webhooks`],
    ...filters.map((filter) => `/triggered-webhooks?${filter}`),
    ...webhooks.flatMap((path) => [`${path}/status`, `${path}/secret`]),
  ];
}

const cleanUp = cleanUpList();
try {
  const { url: databaseUrl } = cleanUp.add(await startPostgres(), ({ stop }) => stop());
  const { url: redisUrl } = cleanUp.add(await startRedis(), ({ stop }) => stop());
  async function start(role: string, more = {}) {
    const env = { ...settings, DATABASE_URL: databaseUrl, REDIS_URL: redisUrl, ...more };
    const command = [process.execPath, resolve(checkout, 'dist/hooklane.js')];
    const service = cleanUp.add(spawnHooklane([role], env, { command }), ({ stop }) => stop('SIGKILL'));
    await service.ready();
    return service;
  }
  const client = await connectClient(await (await start('api')).ready(), settings.HOOKLANE_ADMIN_KEY);
  cleanUp.add(client.receiver, ({ close }) => close());
  const addKey = async (key: object) => (await client.api.post('/api-keys').send(key).expect(201)).body.key;
  const keys = {
    admin: settings.HOOKLANE_ADMIN_KEY,
    reader: await addKey({ name: 'Support', scopes: ['read'] }),
    tenant: await addKey({ name: 'Acme', scopes: ['manage', 'publish'], target: 'acme' }),
  };

  const secrets = await withQueue('hooklane-events', { databaseUrl, redisUrl }, (events) =>
    fill({ ...client, events, startWorker: (more) => start('worker', more) }),
  );
  const applied = await query<{ name: string }>(
    databaseUrl,
    'SELECT name FROM hooklane_migrations ORDER BY 1',
  );
  writeFixture(version, {
    migrations: applied.map(({ name }) => name),
    writtenAt: new Date().toISOString(),
    settings,
    receiverUrl: client.receiver.url,
    keys,
    secrets,
    activity: await activityOf(client),
    jobs: await dumpJobs({ databaseUrl, redisUrl }),
    tables: await dumpTables(databaseUrl),
    answers: await crawl(client.url, keys, await startingPaths(client)),
  });
} finally {
  await cleanUp.run();
}
