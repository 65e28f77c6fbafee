// Uses a release as its users do, until it holds some of everything that it can store.
import { setTimeout as sleep } from 'node:timers/promises';
import { type HooklaneProcess, waitFor } from '@hooklane/testkit';
import type { Queue } from 'bullmq';
import type { Client, TestWebhook } from '../../test/client.ts';
import type { Fixture } from './fixture.ts';

export const GIVEN = { secret: 'a-secret-that-was-given', password: 'a-password-that-was-given' };

/** Its key order, its digits and its characters must all survive. */
export const PAYLOAD = '{"2":"é\\u0000😀","1":12345678901234567890,"total":1.10}';

export const HOUR_SECONDS = 3600;
const DAY_SECONDS = 24 * HOUR_SECONDS;

/** The webhooks whose lanes must still wait an hour later, by description. */
export const STILL_WAITING = ['paused', 'throttled for a day', 'retrying tomorrow'];

export interface Release extends Client {
  events: Queue;
  startWorker(settings?: Record<string, string>): Promise<HooklaneProcess>;
}

const attempted = (webhook: TestWebhook, count: number) =>
  waitFor(async () => (await webhook.deliveries()).reduce((sum, it) => sum + it.attemptsMade, 0) >= count);

export async function fill(release: Release): Promise<Fixture['secrets']> {
  const { api, events, receiver } = release;
  const add = (description: string, { delivery, ...definition }: any = {}, status = 200) =>
    release.addWebhook(
      { description, delivery: { retrySchedule: [HOUR_SECONDS], ...delivery }, ...definition },
      (_request, response) => void response.writeHead(status, { 'x-from': 'receiver' }).end('Zoë’s answer'),
    );
  const publish = async (webhook: TestWebhook, count = 1) => {
    for (let number = 1; number <= count; number++) await webhook.publish({ number });
  };
  const eventText = (id: string) => `{"id":"${id}","name":"order.paid","target":"acme","payload":${PAYLOAD}}`;
  const order = (id: string) => api.post('/events').type('json').send(eventText(id)).expect(202);
  const secretOf = async ({ href }: TestWebhook) => (await api.get(`${href}/secret`).expect(200)).body.secret;

  let worker = await release.startWorker({ HOOKLANE_PAUSE_FOR: '1s' });
  const rested = await add('pause ended', {}, 500);
  await publish(rested, 3);
  await attempted(rested, 3);
  await worker.stop();
  worker = await release.startWorker();

  const schema = { type: 'object', required: ['total'] };
  await api.put('/event-types/order.paid').send({ description: 'Paid', example: { total: 1 }, schema });
  await api.delete('/event-types/git:push:0.1').expect(204);

  const orders = { events: ['order.*'], target: 'acme' };
  const signed = { ...orders, secret: GIVEN.secret };
  const rules = [{ id: 'PHID-HRUL-big', conditions: [{ field: 'payload.total', operator: 'gt', value: 1 }] }];
  const dialects = [
    await add('standard', { ...orders, request: { username: 'hooks', password: GIVEN.password } }),
    await add('launchpad', { ...signed, dialect: 'launchpad' }),
    await add('phabricator', { ...orders, dialect: 'phabricator', rules }),
    await add('cloudcms', { ...signed, dialect: 'cloudcms' }),
    await add('template', {
      ...signed,
      signature: { algorithm: 'sha512', header: 'X-Signature', encoding: 'base64', prefix: 'v=' },
      request: {
        method: 'PUT',
        params: { token: 'a-token-in-a-url', event: '${event.id}' },
        headers: { 'X-Api-Key': 'a-key-in-a-header', 'X-Name': '${event.name}' },
        body: { order: '${event.payload}' },
      },
    }),
  ];
  const [standard, , phabricator, , template] = dialects as [TestWebhook, ...TestWebhook[]];
  await order('succeeded');
  await Promise.all(dialects.map((webhook) => webhook.settled(1)));

  // What was sent before must still show as it was.
  const rotatedOut = await secretOf(standard);
  await api.post(`${standard.href}/secret/rotate`).send({ graceSeconds: DAY_SECONDS }).expect(200);
  await template!.edit({ request: { ...template!.body.request, body: { edited: '${event.payload}' } } });
  await api.post(`${standard.href}/ping`).expect(202);
  await standard.settled(2);

  const exhausted = await add('exhausted', { delivery: { retrySchedule: [0] } });
  exhausted.handler = (_request, response) => void response.destroy();
  const gone = await add('gone', {}, 410);
  const [disabled, deleted] = [await add('disabled', {}, 500), await add('deleted', {}, 500)];
  const retried = await add('retried by hand', { delivery: { retrySchedule: [] } }, 400);
  for (const webhook of [exhausted, gone, disabled, deleted, retried]) {
    await publish(webhook);
    await attempted(webhook, 1);
  }
  await disabled.edit({ enabled: false });
  await api.delete(deleted.href).expect(204);
  await Promise.all([exhausted, gone, disabled, deleted].map((webhook) => webhook.settled(1)));

  const job = { jobId: 'stored-once', timestamp: Date.now(), removeOnComplete: true };
  await events.add('event', { name: 'unheard.of' }, job);
  await waitFor(async () => !(await events.getJob(job.jobId)));

  for (const name of ['Foo', 'Bar']) await api.post('/pacticipants').send({ name }).expect(201);
  const pact = await add('pact', {
    consumer: { name: 'Foo' },
    provider: { name: 'Bar' },
    events: ['contract_published', 'provider_verification_published'],
    request: { body: { version: '${pactbroker.consumerVersionNumber}', by: '${pactbroker.providerName}' } },
  });
  await publishPact(release, '1');
  await pact.settled(2);

  const paused = await add('paused', {}, 500);
  const tomorrow = await add('retrying tomorrow', { delivery: { retrySchedule: [DAY_SECONDS] } }, 503);
  const daily = await add('throttled for a day', {
    delivery: { rateLimit: { max: 1, perSeconds: DAY_SECONDS } },
  });
  const hourly = await add('throttled', { delivery: { rateLimit: { max: 2, perSeconds: HOUR_SECONDS } } });
  const ordered = await add('ordered', { delivery: { ordered: true } }, 500);
  const inFlight = await add('in flight');
  inFlight.handler = (_request, _response) => {};
  for (const webhook of dialects) webhook.handler = () => 500;
  const stuck = [
    [paused, 4, 3],
    [tomorrow, 1, 1],
    [daily, 2, 1],
    [hourly, 3, 2],
    [ordered, 3, 1],
  ] as const;
  await Promise.all(stuck.map(([webhook, events]) => publish(webhook, events)));
  await order('retrying');
  await Promise.all(stuck.map(([webhook, , attempts]) => attempted(webhook, attempts)));
  await Promise.all(dialects.map((webhook) => attempted(webhook, webhook === standard ? 3 : 2)));
  await sleep(1500); // Operational events are published, and counts folded, once a second.
  await publish(inFlight);
  await waitFor(() => receiver.requests.some(({ path }) => inFlight.url.endsWith(path)));
  await worker.stop('SIGKILL');

  await order('untried');
  await publishPact(release, '2');
  await api.post(`${standard.href}/ping`).expect(202);
  await api.post(`/triggered-webhooks/${(await retried.deliveries())[0].uuid}/retry`).expect(202);
  await events.add('event', eventText('queued'));
  await events.add('event', { id: 'queued-object', name: ordered.event, payload: { number: 4 } });
  // As if its worker had died between storing it and completing it.
  await events.add('event', { name: 'unheard.of' }, job);

  return { rotatedOut, rotatedIn: await secretOf(standard), phabricator: await secretOf(phabricator!) };
}

/** A consumer's version with its pact, and the provider's verification of it. */
async function publishPact({ api }: Client, version: string): Promise<void> {
  await api.put(`/pacticipants/Foo/branches/main/versions/${version}`);
  await api.put(`/pacticipants/Foo/versions/${version}/tags/prod`);
  await api.put('/pacticipants/Bar/labels/payments');
  const { body } = await api
    .put(`/pacts/provider/Bar/consumer/Foo/version/${version}`)
    .send({ interactions: [{ description: `Café ${version}` }] })
    .expect(201);
  await api
    .post(new URL(body._links['pb:publish-verification-results'].href).pathname)
    .send({ success: version === '1', providerApplicationVersion: version, testResults: [{ note: 'Café' }] })
    .expect(201);
}
