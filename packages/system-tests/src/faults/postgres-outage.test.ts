import {
  cleanUpList,
  createDatabase,
  openEventQueue,
  startPostgres,
  startTcpProxy,
  waitFor,
} from '@hooklane/testkit';
import { expectQueuesToWork, jobWhen, NO_SWEEPER, readiness } from '../test/event-queue.ts';
import { expectQuietLog } from '../test/outage-log.ts';
import { describeOnBothQueues, type Stack, startStack } from '../test/stack.ts';

describeOnBothQueues('while Postgres is away', ({ redis }) => {
  const cleanUp = cleanUpList();
  afterEach(cleanUp.run);

  async function start(url: string, directUrl = url) {
    const stack = cleanUp.add(
      await startStack({ redis, env: { ...NO_SWEEPER, DATABASE_URL: url } }),
      ({ stop }) => stop(),
    );
    const queue = cleanUp.add(openEventQueue({ ...stack, databaseUrl: directUrl }), (opened) =>
      opened.close(),
    );
    await expectQueuesToWork(stack, queue);
    return { stack, queue };
  }

  /** More requests than the pool has connections. The first is large, which earns its statement more time. */
  async function expectRefusals(stack: Stack) {
    const publish = (payload: string) => stack.api.post('/events').send({ name: 'unheard', payload });
    const requests = [
      publish('x'.repeat(1_000_000)),
      ...Array.from({ length: 10 }, () => stack.api.get('/webhooks')),
      publish(''),
    ];
    const before = performance.eventLoopUtilization();
    const [responses, ...states] = await Promise.all([
      Promise.all(requests),
      readiness(stack),
      readiness(stack.workers[0]!),
    ]);
    // Only the time spent waiting counts, which a slow machine does not stretch.
    expect(performance.eventLoopUtilization(before).idle).toBeLessThan(5000);
    for (const { status, headers } of responses) expect([status, headers['retry-after']]).toEqual([503, '2']);
    for (const state of states)
      expect(state).toMatchObject({ code: 503, status: 'unavailable', checks: { postgres: false } });
    await stack.api.get('/healthz').expect(200);
  }

  test('crashed: the API answers 503, jobs and attempts wait, and all goes on after the restart', async () => {
    const postgres = cleanUp.add(await startPostgres(), ({ stop }) => stop());
    const { stack, queue } = await start(postgres.url);
    let inFlight: any;
    const webhook = await stack.addWebhook({}, (_request, response) =>
      inFlight ? 200 : void (inFlight = response),
    );
    await webhook.publish('before');
    await webhook.received();

    await postgres.crash();
    inFlight.end();
    // The queue on Postgres is down with it.
    const job = redis ? await queue.add('event', { name: webhook.event, payload: 'during' }) : undefined;
    if (job) await jobWhen(queue, job, 'active');
    await expectRefusals(stack);
    await waitFor(() =>
      stack.logs.some(({ service, message }) => service === 'worker' && message === 'Postgres failed'),
    );
    if (job) expect(await job.getState()).toBe('active');

    await postgres.restart();
    if (job) expect((await jobWhen(queue, job, 'completed')).attemptsMade).toBe(1);
    await webhook.settled(job ? 2 : 1);
    expect(webhook.requests().map(({ text }) => JSON.parse(text).data)).toEqual(
      job ? ['before', 'during'] : ['before'],
    );
    await expectQueuesToWork(stack, queue);
    await expectQuietLog(stack, 'Postgres', 2);
  }, 120_000);

  test('silent: the API answers 503 as soon, and all goes on though the old connections never speak again', async () => {
    const database = cleanUp.add(await createDatabase(), ({ drop }) => drop());
    const link = cleanUp.add(await startTcpProxy(database.url), ({ close }) => close());
    const { stack, queue } = await start(link.url, database.url);
    await stack.api.post('/events').send({ name: 'unheard' }).expect(202);
    link.blackHole();
    await expectRefusals(stack);
    link.abandon();
    await expectQueuesToWork(stack, queue);
    await expectQuietLog(stack, 'Postgres', 2);
  }, 120_000);
});
