import { randomBytes } from 'node:crypto';
import { createQueuePublisher, publishToOutbox } from '@hooklane/client';
import { waitFor } from '@hooklane/testkit';
import { CloudEvent, HTTP } from 'cloudevents';
import { type Application, createApplication, finish } from '../outbox/test/application.ts';
import { type Stack, startStack } from '../test/stack.ts';
import { type Collector, startCollector } from './test/collector.ts';

let collector: Collector;
let application: Application;
let stack: Stack;

beforeAll(async () => {
  [collector, application] = [await startCollector(), await createApplication()];
  stack = await startStack({
    env: {
      HOOKLANE_OUTBOX_URL: application.url,
      OTEL_EXPORTER_OTLP_ENDPOINT: collector.url,
      OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json',
      OTEL_BSP_SCHEDULE_DELAY: '20',
    },
  });
});
afterAll(async () => {
  await stack?.stop();
  await Promise.all([application?.drop(), collector?.close()]);
});

function newTrace(flags = '01') {
  const [traceId, spanId] = [16, 8].map((bytes) => randomBytes(bytes).toString('hex'));
  return { traceId, spanId, traceparent: `00-${traceId}-${spanId}-${flags}` };
}

const post = (path: string, traceparent?: string) =>
  stack.api.post(path).set(traceparent ? { traceparent } : {});

const WAYS_IN: Record<
  string,
  [span: string, publish: (name: string, traceparent?: string) => PromiseLike<unknown>]
> = {
  REST: ['POST /events', (name, traceparent) => post('/events', traceparent).send({ name })],
  'a batch': [
    'POST /events/batch',
    (name, traceparent) => post('/events/batch', traceparent).send({ events: [{ name }] }),
  ],
  'a CloudEvent': [
    'POST /events',
    (type, traceparent) =>
      post('/events', traceparent).set(HTTP.binary(new CloudEvent({ type, source: '/a' })).headers),
  ],
  'the queue': [
    'process hooklane-events',
    async (name, traceparent) => {
      const queue = await createQueuePublisher({ postgres: stack.databaseUrl });
      await queue.publish({ name }, { traceparent }).finally(queue.close);
    },
  ],
  'the outbox': [
    'process hooklane_outbox',
    async (name, traceparent) => {
      const client = await application.begin();
      await publishToOutbox(client, { name }, { traceparent });
      await finish(client);
    },
  ],
};

describe.each(Object.entries(WAYS_IN))('by %s', (_way, [name, publish]) => {
  test("the publisher's trace goes on through each attempt to the receiver", async () => {
    const statuses = [503, 200];
    const webhook = await stack.addWebhook({}, () => statuses.shift());
    const { traceId, spanId, traceparent } = newTrace();
    await publish(webhook.event, traceparent);

    const chains = [];
    for (const { headers } of await webhook.received(2))
      chains.push(await collector.chainTo(headers.traceparent, 2));
    const intake = { name, traceId, parentSpanId: spanId, failed: false };
    const attempt = (status: number) => ({
      name: 'POST',
      service: 'hooklane-worker',
      failed: status === 503,
      attributes: { 'http.response.status_code': status, 'hooklane.webhook.uuid': webhook.uuid },
    });
    expect(chains).toMatchObject([
      [intake, attempt(503)],
      [intake, attempt(200)],
    ]);
  });

  test('without one, a trace starts here', async () => {
    const webhook = await stack.addWebhook();
    await publish(webhook.event);
    const [root] = await collector.chainTo((await webhook.received())[0]!.headers.traceparent, 2);
    expect([root!.name, root!.parentSpanId]).toEqual([name, undefined]);
  });
});

test('a CloudEvent that was made in another trace stays in that one, with a link to its request', async () => {
  const [webhook, made, carried] = [await stack.addWebhook(), newTrace(), newTrace()];
  const { headers, body } = HTTP.structured(
    new CloudEvent({ type: webhook.event, source: '/a', traceparent: made.traceparent }),
  );
  await post('/events', carried.traceparent)
    .set(headers)
    .send(body as string);
  const [intake] = await collector.chainTo((await webhook.received())[0]!.headers.traceparent, 2);
  expect(intake).toMatchObject({
    traceId: made.traceId,
    parentSpanId: made.spanId,
    links: [{ traceId: carried.traceId }],
  });
});

test('an attempt with a batch is linked to the trace of each event, and is sampled if any is', async () => {
  const webhook = await stack.addWebhook({ delivery: { batch: { maxEvents: 3, maxWaitSeconds: 30 } } });
  const traces = [newTrace('00'), newTrace(), newTrace()];
  for (const { traceparent } of traces) await post('/events', traceparent).send({ name: webhook.event });
  const [, attempt] = await collector.chainTo((await webhook.received())[0]!.headers.traceparent, 2);
  expect(attempt).toMatchObject({
    traceId: traces[1]!.traceId,
    links: traces.map(({ traceId }) => ({ traceId })),
  });
});

test('a trace that is not sampled is passed on, and not recorded', async () => {
  const [webhook, { traceId, traceparent }] = [await stack.addWebhook(), newTrace('00')];
  await post('/events', traceparent).send({ name: webhook.event });
  await webhook.publish();
  const [unsampled, sampled] = (await webhook.received(2)).map(({ headers }) => headers.traceparent);
  await collector.chainTo(sampled, 2);
  expect(unsampled).toMatch(new RegExp(`^00-${traceId}-\\w{16}-00$`));
  expect(collector.spans().filter((span) => span.traceId === traceId)).toEqual([]);
});

test('no span holds a payload, a secret, a path, a query or an answer', async () => {
  const request = {
    url: `${stack.receiver.url}/PLANTED-path?token=PLANTED-query`,
    username: 'PLANTED-user',
    password: 'PLANTED-password',
    headers: { 'x-key': 'PLANTED-header' },
  };
  const webhook = await stack.addWebhook({ request, description: 'PLANTED-description' });
  const [stored, refused] = [newTrace(), newTrace()];
  await post('/events?PLANTED', stored.traceparent).send({ name: webhook.event, payload: 'PLANTED-payload' });
  await application.sql('INSERT INTO hooklane_outbox (event, traceparent) VALUES ($1, $2)', [
    '{"PLANTED":1}',
    refused.traceparent,
  ]);

  const sent = await waitFor(() => stack.receiver.requestsTo('/PLANTED-path')[0]);
  await collector.chainTo(sent.headers.traceparent, 2);
  expect(
    await waitFor(() => collector.spans().find(({ traceId }) => traceId === refused.traceId)),
  ).toMatchObject({
    failed: true,
    attributes: { 'error.type': 'refused' },
  });
  expect(collector.requests.map(({ text }) => text).join()).not.toContain('PLANTED');
});
