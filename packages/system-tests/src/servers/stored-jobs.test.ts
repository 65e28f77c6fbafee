import { describeWith, openEventQueue, query, waitFor } from '@hooklane/testkit';
import { Worker, createPostgresBackend } from 'bullmq';
import pg from 'pg';
import { jobWhen } from '../test/event-queue.ts';
import { describeOnBothQueues, startStack } from '../test/stack.ts';
import { cleanUp } from '../topologies/test/servers.ts';

afterEach(cleanUp.run);

const MARK = 'only-in-the-payload';
const JOB_IDS = `'bullmq.' || bullmq.job_id_seq_name('hooklane-events')`;

async function withoutWorkers(redis: boolean) {
  const stack = cleanUp.add(await startStack({ redis, workers: 0 }), ({ stop }) => stop());
  return { stack, queue: cleanUp.add(openEventQueue(stack), (queue) => queue.close()) };
}

/** All that the queue holds, as text. */
async function contentsOf({ redis, databaseUrl }) {
  if (!redis) {
    const tables = ['job', 'job_log', 'event'].map((table) => query(databaseUrl, `TABLE bullmq.${table}`));
    return JSON.stringify(await Promise.all(tables));
  }
  const READ = { hash: ['HGETALL'], list: ['LRANGE', '0', '-1'], stream: ['XRANGE', '-', '+'] };
  const values = [];
  for (const key of await redis.command('KEYS', '*')) {
    const [command, ...range] = READ[await redis.command('TYPE', key)] ?? ['TYPE'];
    values.push(await redis.command(command, key, ...range));
  }
  return JSON.stringify(values);
}

describeOnBothQueues('once its event is stored', ({ redis }) => {
  test('a job holds no payload, also one that an earlier release completed, and a refused one keeps its own', async () => {
    const { stack, queue } = await withoutWorkers(redis);
    const event = { name: 'a', payload: MARK };
    const receipt = { id: 'old', duplicate: false, deliveries: 0 };
    const earlier = redis
      ? new Worker(queue.name, async () => receipt, { connection: { url: stack.redis!.url } })
      : new Worker(queue.name, async () => receipt, { connection: stack.databaseUrl }, createPostgresBackend);
    const old = await queue.addBulk([1, 2, 3].map(() => ({ name: 'event', data: event })));
    await jobWhen(queue, old[2]!, 'completed');
    await earlier.close();

    const jobs = [
      await queue.add('event', JSON.stringify(event)),
      await queue.add('event', event, { removeOnComplete: false }),
    ];
    await jobs[1]!.log(`Queued ${MARK}`);
    const refused = await queue.add('event', { payload: 'to inspect' });
    expect((await contentsOf(stack)).split(MARK)).toHaveLength(7);

    await stack.addWorker();
    for (const job of jobs) {
      const { returnvalue } = await jobWhen(queue, job, 'completed');
      expect((await stack.api.get(`/events/${returnvalue.id}`).expect(200)).body.payload).toBe(MARK);
    }
    await waitFor(async () => !(await contentsOf(stack)).includes(MARK));
    expect((await jobWhen(queue, old[0]!, 'completed')).returnvalue).toEqual(receipt);
    expect((await jobWhen(queue, refused, 'failed')).data).toEqual({ payload: 'to inspect' });
  });

  test('a new job that has been given its id meanwhile keeps its own event', async () => {
    const { stack, queue } = await withoutWorkers(redis);
    await stack.addWorker();
    const blocker = cleanUp.add(new pg.Client(stack.databaseUrl), (client) => client.end());
    await blocker.connect();
    await blocker.query('BEGIN; LOCK TABLE events IN SHARE MODE');
    const first = await queue.add('event', { id: 'first', name: 'a' });
    await jobWhen(queue, first, 'active');

    if (redis) await stack.redis!.flush();
    else
      await query(stack.databaseUrl, `DELETE FROM bullmq.job; SELECT setval(${JOB_IDS}, ${first.id}, false)`);
    const second = await queue.add('event', { id: 'second', name: 'a' }, { delay: 3_600_000 });
    expect(second.id).toBe(first.id);
    await blocker.query('COMMIT');
    await waitFor(() =>
      stack.logs.some(({ error }) => /Missing lock|[Ll]ock mismatch|not in the active/.test(error)),
    );

    await second.promote();
    expect((await jobWhen(queue, second, 'completed')).returnvalue).toMatchObject({ id: 'second' });
    for (const id of ['first', 'second']) await stack.api.get(`/events/${id}`).expect(200);
  });
});

describeWith('redis-server', 'a small Redis', () => {
  test('that filled up while no worker ran is emptied, and then carries several times its size', async () => {
    const { stack, queue } = await withoutWorkers(true);
    await stack.redis!.command('CONFIG', 'SET', 'maxmemory', '8mb');
    const add = () => queue.add('event', JSON.stringify({ name: 'large', payload: 'x'.repeat(250_000) }));
    let count = 0;
    await expect(
      (async () => {
        for (;;) count += Number(Boolean(await add()));
      })(),
    ).rejects.toThrow('OOM');
    // Over the limit even when that last request has left memory.
    await stack.redis!.command('CONFIG', 'SET', 'maxmemory', '6mb');

    await stack.addWorker();
    await waitFor(async () => (await queue.getCompletedCount()) === count);
    for (; count < 100; count += 5)
      await jobWhen(queue, (await Promise.all([1, 2, 3, 4, 5].map(add)))[4]!, 'completed');
    await waitFor(async () => (await queue.getCompletedCount()) === count);
  });
});
