import {
  cleanUpList,
  describeWith,
  openEventQueue,
  startRedis,
  startTcpProxy,
  waitFor,
} from '@hooklane/testkit';
import { expectQueuesToWork, NO_SWEEPER, readiness } from '../test/event-queue.ts';
import { expectQuietLog } from '../test/outage-log.ts';
import { type Stack, startStack } from '../test/stack.ts';

describeWith('redis-server', 'while Redis is away', () => {
  const cleanUp = cleanUpList();
  afterEach(cleanUp.run);

  async function start({ down = false } = {}) {
    const redis = cleanUp.add(await startRedis({ password: 'hunter2' }), ({ stop }) => stop());
    const link = cleanUp.add(await startTcpProxy(redis.url), ({ close }) => close());
    if (down) link.refuse();
    const stack = cleanUp.add(await startStack({ env: { ...NO_SWEEPER, REDIS_URL: link.url } }), ({ stop }) =>
      stop(),
    );
    const queue = cleanUp.add(openEventQueue({ ...stack, redis }), (opened) => opened.close());
    return { redis, link, stack, queue };
  }

  /** A worker that sweeps is started for this alone, so that afterwards only the queue can wake a lane. */
  async function expectToCarryOn(stack: Stack) {
    const checks = { postgres: true, queue: false };
    await waitFor(
      async () => expect(await readiness(stack)).toEqual({ code: 200, status: 'degraded', checks }) ?? true,
    );
    await waitFor(
      async () =>
        expect(await readiness(stack.workers[0]!)).toEqual({ code: 503, status: 'unavailable', checks }) ??
        true,
    );
    await stack.addWorker({ HOOKLANE_SWEEP_INTERVAL: '100ms' });
    const webhook = await stack.addWebhook();
    for (const count of [1, 2, 3]) {
      await webhook.publish();
      await webhook.settled(count);
    }
    await stack.workers.pop()!.stop();
  }

  test('killed: events are accepted and delivered, and the queue works again after an empty restart', async () => {
    const { redis, stack, queue } = await start();
    await expectQueuesToWork(stack, queue);
    await redis.kill();
    await expectToCarryOn(stack);
    await redis.restart();
    await expectQueuesToWork(stack, queue);
    await expectQuietLog(stack, 'The queue', 3);
    expect(JSON.stringify(stack.logs)).not.toContain('hunter2');
  }, 120_000);

  test('down from the start: the same, once it comes', async () => {
    const { link, stack, queue } = await start({ down: true });
    await expectToCarryOn(stack);
    link.restore();
    await expectQueuesToWork(stack, queue);
    await expectQuietLog(stack, 'The queue', 3);
    expect(JSON.stringify(stack.logs)).not.toContain('hunter2');
  }, 120_000);

  test('silent: the same, though the old connections never speak again', async () => {
    const { link, stack, queue } = await start();
    await expectQueuesToWork(stack, queue);
    link.blackHole();
    await expectToCarryOn(stack);
    link.abandon();
    await expectQueuesToWork(stack, queue);
    await expectQuietLog(stack, 'The queue', 3);
    expect(JSON.stringify(stack.logs)).not.toContain('hunter2');
  }, 120_000);
});
