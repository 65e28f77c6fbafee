import { describeWith, freePort, startRedis, type TestRedis, waitFor } from '@hooklane/testkit';
import { Cluster } from 'ioredis';
import { expectQueuesToWork, readiness } from '../test/event-queue.ts';
import { cleanUp, startOn } from './test/servers.ts';

const SLOTS = [
  ['0', '5460'],
  ['5461', '10922'],
  ['10923', '16383'],
];

describeWith('redis-server', 'on a Redis Cluster of three nodes', () => {
  afterEach(cleanUp.run);

  async function untilWhole(nodes: TestRedis[]) {
    for (const node of nodes) {
      await waitFor(async () => String(await node.command('CLUSTER', 'INFO')).includes('cluster_state:ok'));
    }
  }

  test('both queues work, and again after the node that holds them has died and come back', async () => {
    const nodes: TestRedis[] = [];
    for (const range of SLOTS) {
      const bus = String(await freePort());
      const args = ['--cluster-enabled', 'yes', '--cluster-port', bus];
      const node = cleanUp.add(await startRedis({ password: 'secret', args }), ({ stop }) => stop());
      await node.command('CLUSTER', 'ADDSLOTSRANGE', ...range);
      await nodes[0]?.command('CLUSTER', 'MEET', '127.0.0.1', String(node.port), bus);
      nodes.push(node);
    }
    await untilWhole(nodes);

    const seeds = nodes.map(({ port }) => ({ host: '127.0.0.1', port }));
    const connection = cleanUp.add(new Cluster(seeds, { redisOptions: { password: 'secret' } }), (client) =>
      client.disconnect(),
    );
    const { stack, queue } = await startOn(
      { REDIS_URL: `redis+cluster://:secret@${seeds.map(({ host, port }) => `${host}:${port}`).join(',')}` },
      { connection: connection.on('error', () => {}), prefix: '{bull}' },
    );
    await expectQueuesToWork(stack, queue);

    const sizes = await Promise.all(nodes.map((node) => node.command('DBSIZE')));
    const holder = nodes[sizes.findIndex(Boolean)]!;
    await holder.kill();
    await waitFor(async () => (await readiness(stack)).status === 'degraded');
    await holder.restart();
    await untilWhole(nodes);
    await expectQueuesToWork(stack, queue);
  }, 180_000);
});
