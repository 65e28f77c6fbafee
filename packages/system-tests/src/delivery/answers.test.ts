import type { ServerResponse } from 'node:http';
import { gzipSync } from 'node:zlib';
import { startReceiver, waitFor } from '@hooklane/testkit';
import { useStack } from '../test/stack.ts';
import { arrivals, holdNext, publishAll, range } from './test/lanes.ts';

const stack = useStack();

/** The one attempt of a delivery to a receiver that answers like this. */
async function attemptWith(answer: (response: ServerResponse) => unknown, timeoutSeconds = 20) {
  const webhook = await stack.addWebhook(
    { delivery: { retrySchedule: [], timeoutSeconds } },
    (_request, response) => void answer(response),
  );
  await webhook.publish();
  const [{ uuid }] = await webhook.settled();
  const { attempts } = await stack.delivery(uuid);
  expect(attempts).toHaveLength(1);
  const { text } = await stack.api.get(`/triggered-webhooks/${uuid}/logs`).expect(200);
  expect(text.length).toBeLessThan(20_000);
  expect(text).not.toContain('\0');
  return attempts[0];
}

function writeForEver(response: ServerResponse, chunk: string) {
  const timer = setInterval(() => response.write(chunk), 10);
  response
    .on('close', () => clearInterval(timer))
    .writeHead(200)
    .flushHeaders();
}

test('a receiver that hangs is cut off at the timeout', async () => {
  const attempt = await attemptWith(() => {}, 0.5);
  expect(attempt).toMatchObject({ success: false, statusCode: null, errorKind: 'timeout' });
  expect(attempt.durationMs).toBeGreaterThanOrEqual(490);
});

test('a body that trickles is cut off at the timeout, and its status still counts', async () => {
  const attempt = await attemptWith((response) => writeForEver(response, '.'), 2);
  expect(attempt).toMatchObject({ success: true, response: { note: expect.any(String) } });
  expect(attempt.durationMs).toBeGreaterThanOrEqual(1990);
});

test('of an endless body, the first 16 KiB are kept', async () => {
  const { response } = await attemptWith((answer) => writeForEver(answer, 'x'.repeat(10_000)));
  expect(response).toMatchObject({ body: 'x'.repeat(16_384), note: expect.any(String) });
});

test('a compressed body is readable and bounded', async () => {
  const { response } = await attemptWith((answer) =>
    answer.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync('y'.repeat(5_000_000))),
  );
  expect(response.body).toBe('y'.repeat(16_384));
});

test('a binary body is noted, not shown', async () => {
  const { response } = await attemptWith((answer) => answer.end(Buffer.from(range(256))));
  expect(response).toMatchObject({ status: 200, body: '', note: expect.stringMatching(/binary/i) });
});

test('an answer that is not HTTP is a failed attempt with a named kind', async () => {
  expect(await attemptWith((response) => response.socket!.end('\0\u00ff nonsense\r\n\r\n'))).toMatchObject({
    success: false,
    errorKind: 'invalid_response',
  });
});

test('a reset on a reused connection is recorded, and tried again without using up the schedule', async () => {
  const receiver = await startReceiver((_request, response) =>
    receiver.requests.length === 2 ? void response.socket!.resetAndDestroy() : 200,
  );
  try {
    const webhook = await stack.addWebhook({
      request: { url: receiver.url },
      delivery: { retrySchedule: [3600] },
    });
    await publishAll(stack, webhook, [1, 2]);

    const [, second] = await webhook.settled(2);
    expect(await stack.delivery(second.uuid)).toMatchObject({
      status: 'success',
      attempts: [{ errorKind: 'connection_reset' }, { statusCode: 200 }],
    });
  } finally {
    await receiver.close();
  }
});

test('receivers that hang delay no other webhook, whatever the size of their payloads', async () => {
  const large = 'é'.repeat(500_000);
  const stuck = await Promise.all(
    range(8).map(() => stack.addWebhook({ events: ['stuck'], delivery: { timeoutSeconds: 60 } })),
  );
  const held = stuck.map(holdNext);
  await stack.api.post('/events').send({ name: 'stuck', payload: large }).expect(202);
  await Promise.all(held.map(({ arrived }) => arrived));

  const healthy = await stack.addWebhook();
  await publishAll(stack, healthy, [1, large, 2]);
  await healthy.settled(3);
  expect(arrivals(healthy)).toEqual([1, large, 2]);
  expect(await stuck[0]!.deliveries()).toMatchObject([{ status: 'not_run' }]);
  for (const { answer } of held) answer(200);
});

test('failing receivers with more large payloads than a worker has room for delay no healthy one', async () => {
  const large = 'x'.repeat(1_000_000);
  let release!: (status: number) => void;
  const released = new Promise<number>((resolve) => (release = resolve));
  const failing = await Promise.all(
    range(70).map(() => stack.addWebhook({ events: ['failing'], delivery: { timeoutSeconds: 60 } })),
  );
  for (const webhook of failing) webhook.handler = () => (webhook.requests().length === 1 ? 500 : released);
  await stack.api.post('/events').send({ name: 'failing', payload: large }).expect(202);
  await Promise.all(failing.map((webhook) => webhook.received()));
  await waitFor(() => failing.filter((webhook) => webhook.requests().length === 2).length >= 4);

  const healthy = await stack.addWebhook();
  await healthy.publish(large);
  expect(await healthy.settled()).toMatchObject([{ status: 'success' }]);
  expect(failing.filter((webhook) => webhook.requests().length === 2).length).toBeLessThan(20);
  release(200);
  await Promise.all(failing.map((webhook) => webhook.settled()));
});

test('a request that cannot be rendered fails at once as `template`', async () => {
  const webhook = await stack.addWebhook({ request: { params: { text: '${event.payload}' } } });
  await publishAll(stack, webhook, ['x'.repeat(9000), 'short']);

  expect(await webhook.settled(2)).toMatchObject([
    { failureReason: 'template', attemptsMade: 1, errorMessage: expect.stringContaining('8 KiB') },
    { status: 'success' },
  ]);
  expect(arrivals(webhook)).toEqual(['short']);
});

test("a URL that the worker's whitelist refuses fails at once as `blocked`, and pauses nothing", async () => {
  await stack.stopWorkers();
  await stack.addWorker({ HOOKLANE_SCHEME_WHITELIST: 'https', HOOKLANE_PAUSE_AFTER: '1' });
  const webhook = await stack.addWebhook();
  await publishAll(stack, webhook, [1, 2]);

  const blocked = {
    failureReason: 'blocked',
    attemptsMade: 1,
    errorMessage: expect.stringContaining('https'),
  };
  expect(await webhook.settled(2)).toMatchObject([blocked, blocked]);
  expect(webhook.requests()).toEqual([]);
});
