import { Cluster } from 'ioredis';
import { createQueuePublisher } from '@hooklane/client';
import { cleanUpList, describeWith, freePort, startRedis, waitFor } from '@hooklane/testkit';
import { describeOnBothQueues, startStack, useStack } from '../test/stack.ts';

const cleanUp = cleanUpList();

describeOnBothQueues('the queue publisher', ({ redis }) => {
  const stack = useStack({ redis });
  afterEach(cleanUp.run);
  const open = async (timeoutMs?: number) =>
    cleanUp.add(
      await createQueuePublisher({
        ...(redis ? { redis: stack.redis!.url } : { postgres: stack.databaseUrl }),
        timeoutMs,
      }),
      (queue) => queue.close(),
    );

  test('delivers values and text with every digit, under the ids that it gave', async () => {
    const webhook = await stack.addWebhook();
    const queue = await open();
    const ids = [
      await queue.publish({ name: webhook.event, payload: [12345678901234567891n] }),
      ...(await queue.publishBatch([
        ` {"id": null, "name": "${webhook.event}", "payload": [12345678901234567892]}\n`,
        `{"id": 12345678901234567893, "name": "${webhook.event}", "payload": [3]}`,
      ])),
    ];
    expect((await webhook.settled(3)).map(({ eventId }) => eventId).sort()).toEqual(ids.sort());
    expect(ids).toContain('12345678901234567893');
    const payloads = webhook.requests().map(({ text }) => /\[(\d+)\]/.exec(text)![1]);
    expect(payloads.sort()).toEqual(['12345678901234567891', '12345678901234567892', '3']);
    await expect(queue.publish('[]')).rejects.toThrow('An event must be an object');
  });

  if (redis) {
    test('gives up while Redis is down, and names the id to try again with', async () => {
      const queue = await open(200);
      await stack.redis!.kill();
      await expect(queue.publish({ name: 'lost' })).rejects.toMatchObject({
        name: 'TimeoutError',
        idempotencyKey: expect.stringMatching(/^[\da-f-]{36}$/),
      });
    });
  }
});

describeWith('redis-server', 'the queue publisher on Redis Cluster', () => {
  afterEach(cleanUp.run);

  test('uses the prefix that the workers use', async () => {
    const args = [
      '--cluster-enabled',
      'yes',
      '--cluster-port',
      String(await freePort()),
      '--cluster-announce-ip',
      '127.0.0.1',
    ];
    const redis = cleanUp.add(await startRedis({ args }), ({ stop }) => stop());
    await redis.command('CLUSTER', 'ADDSLOTSRANGE', '0', '16383');
    await waitFor(async () => String(await redis.command('CLUSTER', 'INFO')).includes('cluster_state:ok'));
    const env = { REDIS_URL: `redis+cluster://127.0.0.1:${redis.port}` };
    const stack = cleanUp.add(await startStack({ env }), ({ stop }) => stop());
    const cluster = cleanUp.add(new Cluster([{ host: '127.0.0.1', port: redis.port }]), (it) =>
      it.disconnect(),
    );

    const webhook = await stack.addWebhook();
    const queue = await createQueuePublisher({ redis: cluster });
    const eventId = await queue.publish({ name: webhook.event });
    await queue.close();
    expect(await webhook.settled()).toMatchObject([{ eventId, status: 'success' }]);
    expect(await cluster.ping()).toBe('PONG');
  });
});
