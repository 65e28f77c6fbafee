import { openEventQueue, query, waitFor } from '@hooklane/testkit';
import type { Queue } from 'bullmq';
import pg from 'pg';
import { jobWhen, NO_SWEEPER } from '../test/event-queue.ts';
import { describeOnBothQueues, useStack } from '../test/stack.ts';

describeOnBothQueues('publishing onto hooklane-events', ({ redis }) => {
  const stack = useStack({ redis, env: NO_SWEEPER });
  let queue: Queue;
  beforeAll(() => void (queue = openEventQueue(stack)));
  const finish = async (data: unknown, state = 'completed', options = {}) =>
    jobWhen(queue, await queue.add('any name', data, options), state);

  test('an object is delivered, and its job returns the receipt', async () => {
    const webhook = await stack.addWebhook();
    const job = await finish({ id: 'order-1', name: webhook.event, payload: { amount: 120 } });
    expect(job.returnvalue).toEqual({ id: 'order-1', duplicate: false, deliveries: 1 });
    expect(JSON.parse((await webhook.received())[0]!.text).data).toEqual({ amount: 120 });
  });

  test('JSON text keeps its key order, digits and characters', async () => {
    const webhook = await stack.addWebhook();
    const payload = '{"b":12345678901234567890.10,"2":"\\u0000😀","1":1e400}';
    await finish(`{"name":"${webhook.event}","payload":${payload}}`);
    expect((await webhook.received())[0]!.text).toContain(`"data":${payload}`);
  });

  test('a job is completed only once its event is stored', async () => {
    const blocker = new pg.Client(stack.databaseUrl);
    await blocker.connect();
    await blocker.query('BEGIN; LOCK events IN SHARE MODE');
    const job = await queue.add('event', { id: 'held-up', name: 'unheard' });
    const waiting = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock' AND query LIKE 'WITH planned%'`;
    await waitFor(async () => (await query(stack.databaseUrl, waiting)).length);
    expect(await job.getState()).toBe('active');

    await blocker.end();
    await jobWhen(queue, job, 'completed');
    await stack.api.get('/events/held-up').expect(200);
  });

  test('a job that comes again creates nothing twice, even without an id', async () => {
    const webhook = await stack.addWebhook();
    const job = await finish({ name: webhook.event });
    const { id } = job.returnvalue;
    await job.retry('completed');
    expect((await jobWhen(queue, job, 'completed')).returnvalue).toEqual({
      id,
      duplicate: true,
      deliveries: 1,
    });
    expect(await webhook.settled()).toHaveLength(1);
  });

  test('jobs with the same id and data are two events, as after a flush', async () => {
    const webhook = await stack.addWebhook();
    const ids = [];
    for (const count of [1, 2]) {
      await stack.redis?.flush();
      const job = await finish({ name: webhook.event }, 'completed', redis ? {} : { jobId: 'again' });
      ids.push(job.id);
      await webhook.settled(count);
      await job.remove();
    }
    expect(ids[0]).toBe(ids[1]);
    expect(webhook.requests()).toHaveLength(2);
  });

  test.each([
    ['wrong fields', '{"name":"","target":7,"colour":"red"}'],
    ['a field with a NUL in its name', '{"name":"a","b\\u0000\\ud800":1}'],
    ['broken JSON', '{"name":'],
    ['a list', '[]'],
    ['an id that was used for other content', '{"id":"order-1","name":"other"}'],
  ])('a job with %s fails at once with the words of the API, and stays', async (_name, text) => {
    await stack.api.post('/events').send({ id: 'order-1', name: 'first' });
    const { body } = await stack.api.post('/events').type('json').send(text);
    const job = await finish(text, 'failed', { attempts: 5 });
    expect(job).toMatchObject({ attemptsMade: 1, data: text });
    for (const message of body.error ? [body.error] : Object.values(body.errors).flat()) {
      expect(job.failedReason).toContain(message);
    }
  });

  test('a job that is too large fails, and names the limit', async () => {
    const job = await finish({ name: 'large', payload: 'x'.repeat(1024 * 1024) }, 'failed');
    expect(job.failedReason).toMatch(/limit of 1 MiB/);
  });

  afterAll(() => queue.close());
});
