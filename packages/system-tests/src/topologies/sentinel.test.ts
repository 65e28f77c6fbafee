import { describeWith, startRedis, type TestRedis, waitFor } from '@hooklane/testkit';
import { expectQueuesToWork } from '../test/event-queue.ts';
import { cleanUp, startOn, startSentinel } from './test/servers.ts';

describeWith(['redis-server', 'redis-sentinel'], 'with Redis behind Sentinel', () => {
  afterEach(cleanUp.run);
  const replication = async (redis: TestRedis) => String(await redis.command('INFO', 'replication'));

  test('deliveries go on through the death of the master, and both queues work on the new one', async () => {
    const [password, sentinelPassword] = ['p@ss/word', 'watch'];
    const node = async (...args: string[]) =>
      cleanUp.add(
        await startRedis({ password, args: ['--repl-diskless-sync-delay', '0', ...args] }),
        ({ stop }) => stop(),
      );
    const master = await node();
    const replica = await node('--replicaof', '127.0.0.1', String(master.port), '--masterauth', password);
    await waitFor(async () => (await replication(replica)).includes('master_link_status:up'));
    const port = await startSentinel(master.port, { redis: password, sentinel: sentinelPassword });

    const { stack, queue } = await startOn(
      {
        REDIS_URL: `redis+sentinel://:${encodeURIComponent(password)}@127.0.0.1:${port}/main?sentinelPassword=${sentinelPassword}`,
      },
      { connection: { sentinels: [{ host: '127.0.0.1', port }], name: 'main', password, sentinelPassword } },
    );
    await expectQueuesToWork(stack, queue);

    await stack.addWorker({ HOOKLANE_SWEEP_INTERVAL: '100ms' });
    const webhook = await stack.addWebhook();
    await master.kill();
    let count = 0;
    await waitFor(
      async () => {
        await webhook.publish(++count);
        await webhook.received(count);
        return (await replication(replica)).includes('role:master');
      },
      { timeoutMs: 90_000 },
    );
    expect((await webhook.settled(count)).map(({ attemptsMade }) => attemptsMade)).toEqual(
      Array(count).fill(1),
    );

    await stack.workers.pop()!.stop();
    await expectQueuesToWork(stack, queue);
  }, 180_000);
});
