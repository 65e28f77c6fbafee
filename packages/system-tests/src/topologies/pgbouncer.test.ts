import { createDatabase, describeWith, query, runHooklane, startRedis } from '@hooklane/testkit';
import { expectQueuesToWork } from '../test/event-queue.ts';
import { cleanUp, startOn, startPgBouncer } from './test/servers.ts';

describeWith(['pgbouncer', 'redis-server'], 'behind PgBouncer in transaction mode', () => {
  afterEach(cleanUp.run);
  const pooledDatabase = async () =>
    startPgBouncer(cleanUp.add(await createDatabase(), ({ drop }) => drop()).url);

  test('migrations run, also several at once, and then deliveries from REST and the queue', async () => {
    const DATABASE_URL = await pooledDatabase();
    const runs = await Promise.all([1, 2].map(() => runHooklane(['migrate'], { DATABASE_URL })));
    expect(runs).toMatchObject([{ code: 0 }, { code: 0 }]);

    const redis = cleanUp.add(await startRedis(), ({ stop }) => stop());
    const { stack, queue } = await startOn(
      { DATABASE_URL, REDIS_URL: redis.url, HOOKLANE_AUTO_MIGRATE: 'false' },
      { connection: { url: redis.url } },
    );
    await expectQueuesToWork(stack, queue);

    await stack.addWorker({ HOOKLANE_SWEEP_INTERVAL: '1s' });
    const webhooks = await Promise.all([1, 2, 3, 4, 5].map(() => stack.addWebhook()));
    await Promise.all(webhooks.flatMap((webhook) => Array.from({ length: 20 }, () => webhook.publish())));
    for (const webhook of webhooks) await webhook.settled(20);
    expect(webhooks.map((webhook) => webhook.requests().length)).toEqual([20, 20, 20, 20, 20]);
    expect(stack.logs.filter(({ level }) => level !== 'info')).toEqual([]);

    // Other clients share these sessions, so nothing of ours may stay in them.
    const leftOver = `SELECT name FROM pg_prepared_statements UNION SELECT name FROM pg_settings WHERE source = 'session' AND name ~ '^enable_|timeout'`;
    expect(await query(DATABASE_URL, leftOver)).toEqual([]);
  }, 180_000);

  test('without Redis, start-up is refused with the reason', async () => {
    await expect(startOn({ DATABASE_URL: await pooledDatabase() })).rejects.toThrow(
      /PgBouncer, set REDIS_URL/,
    );
  });
});
