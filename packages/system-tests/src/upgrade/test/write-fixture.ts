// `npm run fixture:upgrade` writes the fixture of the version in package.json. Those of earlier releases stay.
import { randomBytes } from 'node:crypto';
import { VERSION } from '@hooklane/runtime';
import { MIGRATIONS } from '@hooklane/store';
import { startPostgres } from '@hooklane/testkit';
import { attempted, dataOf } from '../../delivery/test/lanes.ts';
import { type Stack, startStack } from '../../test/stack.ts';
import { dumpTables, type Fixture, writeFixture } from './fixture.ts';

/** Leaves two webhooks, each with a delivery in every status. */
async function fill(stack: Stack): Promise<Fixture['secrets']> {
  const [given, password] = ['a-secret-that-was-given', 'a-password-that-was-given'];
  const common = { events: ['order.*'], target: 'acme' };
  const answer = (payload: { code: number }): number => payload.code;
  const standard = await stack.addWebhook(
    {
      ...common,
      description: 'standard',
      request: { username: 'hooks', password },
      delivery: { retrySchedule: [3600] },
    },
    (request) => answer(dataOf(request)),
  );
  const launchpad = await stack.addWebhook(
    {
      ...common,
      description: 'launchpad',
      dialect: 'launchpad',
      secret: given,
      delivery: { ordered: true, retrySchedule: [3600] },
    },
    ({ text }) => answer(JSON.parse(text)),
  );
  const publish = (id: string, code: number) =>
    stack.api
      .post('/events')
      .type('json')
      .send(
        `{"id":"${id}","name":"order.paid","target":"acme","payload":{"code":${code},"2":"é","1":12345678901234567890}}`,
      )
      .expect(202);

  await publish('succeeded', 200);
  await publish('failed', 500);
  for (const webhook of [standard, launchpad]) {
    const [, { uuid }] = await attempted(webhook, 2);
    await stack.api.post(`/triggered-webhooks/${uuid}/retry`).expect(202);
    await webhook.settled(2);
  }
  await publish('retrying', 500);
  await Promise.all([attempted(standard, 4), attempted(launchpad, 4)]);
  await stack.stopWorkers();
  await publish('untried', 200);

  const { secret: generated } = (await stack.api.get(`${standard.href}/secret`).expect(200)).body;
  const key = await stack.api
    .post('/api-keys')
    .send({ name: 'Acme', scopes: ['read'], target: 'acme' })
    .expect(201);
  return { generated, given, password, apiKey: key.body.key };
}

const postgres = await startPostgres();
try {
  const stack = await startStack({
    env: { DATABASE_URL: postgres.url, HOOKLANE_ADMIN_KEY: randomBytes(24).toString('hex') },
  });
  const secrets = await fill(stack).finally(stack.stop);
  writeFixture(VERSION, {
    migrations: Object.keys(MIGRATIONS),
    writtenAt: new Date().toISOString(),
    encryptionKey: stack.env.HOOKLANE_ENCRYPTION_KEY as string,
    secrets,
    tables: await dumpTables(postgres.url),
  });
} finally {
  await postgres.stop();
}
