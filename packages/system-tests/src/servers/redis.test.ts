import { createQueuePublisher } from '@hooklane/client';
import { createCertificateAuthority, describeWith, waitFor } from '@hooklane/testkit';
import { expectQueuesToWork, readiness, untilReady } from '../test/event-queue.ts';
import { cleanUp, scratchFile, startOn, startSentinel } from '../topologies/test/servers.ts';
import { newCluster, newRedis, startTlsFront } from './test/set-ups.ts';

afterEach(cleanUp.run);

const SWEEPING = { HOOKLANE_SWEEP_INTERVAL: '100ms' };
const complaints = (stack) => stack.logs.filter(({ level }) => level !== 'info');
const openPublisher = async (redis: string) =>
  cleanUp.add(await createQueuePublisher({ redis }), (queue) => queue.close());

async function asUser(redis, rights: string) {
  await redis.command('ACL', 'SETUSER', 'app', 'reset', 'on', '>secret', ...rights.split(' '));
  return redis.url.replace('//', '//app:secret@');
}

async function refusalsPerSecond(redis) {
  await redis.command('CONFIG', 'RESETSTAT');
  const startedAt = performance.now();
  return waitFor(async () => {
    const count = Number(/total_error_replies:(\d+)/.exec(await redis.command('INFO', 'stats'))![1]);
    const seconds = (performance.now() - startedAt) / 1000;
    return seconds > 1 && count / seconds;
  });
}

describeWith('redis-server', 'a Redis that refuses', () => {
  test.each(['~* &* +@all -@dangerous', '~bull:* ~{bull}:* +@all -@dangerous'])(
    'the rights %s are enough for the services and the SDK',
    async (rights) => {
      const redis = await newRedis();
      const REDIS_URL = await asUser(redis, rights);
      const { stack, queue } = await startOn({ REDIS_URL }, { connection: { url: redis.url } });
      await expectQueuesToWork(stack, queue);

      const webhook = await stack.addWebhook();
      await (await openPublisher(REDIS_URL)).publish({ name: webhook.event });
      await webhook.received();
      expect(complaints(stack)).toEqual([]);
    },
  );

  test.each([
    ['scripts', 'ACL SETUSER app -@scripting', 'ACL SETUSER app +@scripting', 'these rights'],
    ['the password', 'ACL SETUSER app resetpass >other', 'ACL SETUSER app >secret', 'the password'],
    ['writes', 'CONFIG SET min-replicas-to-write 1', 'CONFIG SET min-replicas-to-write 0', 'takes no writes'],
  ])(
    '%s: deliveries go on, nothing spins, the log says what to change, and it heals',
    async (_, spoil, mend, advice) => {
      const redis = await newRedis();
      const REDIS_URL = await asUser(redis, '~* &* +@all');
      await redis.command(...(spoil.split(' ') as [string]));
      const { stack, queue } = await startOn({ REDIS_URL, ...SWEEPING }, { connection: { url: redis.url } });
      const webhook = await stack.addWebhook();
      await webhook.publish();
      await webhook.received();

      expect(await refusalsPerSecond(redis)).toBeLessThan(200);
      const said = await waitFor(() => {
        const lines = complaints(stack).filter(
          ({ service, error }) => service === 'worker' && error.includes(advice),
        );
        return lines.length > 0 && lines.map(({ error }) => error);
      });
      expect(said).toEqual([...new Set(said)]);

      await redis.command(...(mend.split(' ') as [string]));
      await untilReady(stack, ...stack.workers);
      await queue.add('event', { name: webhook.event });
      await webhook.received(2);
    },
  );

  test('a server without HELLO, CLIENT, INFO, CONFIG or SCRIPT, as old and hosted ones are, will do', async () => {
    const gone = ['HELLO', 'CLIENT', 'INFO', 'CONFIG', 'SCRIPT'];
    const redis = await newRedis(...gone.flatMap((name) => ['--rename-command', name, '']));
    const { stack } = await startOn(
      { REDIS_URL: redis.url },
      { connection: { url: redis.url }, skipVersionCheck: true },
    );
    const webhook = await stack.addWebhook();
    await webhook.publish();
    await (await openPublisher(redis.url)).publish({ name: webhook.event });
    await webhook.received(2);
    expect(complaints(stack)).toEqual([]);
  });

  test('the queues work on after Redis has forgotten their scripts, and after it has dropped every client', async () => {
    const redis = await newRedis();
    const { stack, queue } = await startOn({ REDIS_URL: redis.url }, { connection: { url: redis.url } });
    await expectQueuesToWork(stack, queue);
    await redis.command('SCRIPT', 'FLUSH');
    await expectQueuesToWork(stack, queue);
    await redis.command('CLIENT', 'KILL', 'TYPE', 'normal');
    const webhook = await stack.addWebhook();
    await (await openPublisher(redis.url)).publish({ name: webhook.event });
    await webhook.received();
  });

  test('a worker that may not block still takes jobs', async () => {
    const redis = await newRedis();
    const REDIS_URL = await asUser(redis, '~* +@all -@blocking');
    const { stack, queue } = await startOn({ REDIS_URL }, { connection: { url: redis.url } });
    await waitFor(() => complaints(stack).some(({ error }) => error.includes('bzpopmin')));
    await expectQueuesToWork(stack, queue);
  });

  test('a URL that can never work stops start-up, and says what to write', async () => {
    const [redis, node] = await Promise.all([newRedis(), newCluster()]);
    const start = (REDIS_URL) => expect(startOn({ REDIS_URL })).rejects;
    await start(node.url).toThrow(/REDIS_URL.*use redis\+cluster:\/\//);
    await start(redis.url.replace('redis', 'redis+cluster')).toThrow(/take \+cluster out/);
    await start(`${redis.url}/99`).toThrow(/REDIS_URL.*DB index is out of range.*does not exist/);
    expect(await redis.command('DBSIZE')).toBe(0);
    await expect((await openPublisher(node.url)).publish({ name: 'a' })).rejects.toThrow(
      'use redis+cluster://',
    );
  });

  test('a database that turns out not to exist only after start-up is not swapped for database 0', async () => {
    const redis = await newRedis();
    await redis.kill();
    const { stack } = await startOn(
      { REDIS_URL: `${redis.url}/99`, ...SWEEPING },
      { connection: { url: redis.url }, skipMetasUpdate: true },
    );
    await redis.restart();
    await waitFor(() => complaints(stack).some(({ error }) => error.includes('does not exist')));
    const webhook = await stack.addWebhook();
    await webhook.publish();
    await webhook.received();

    expect(await refusalsPerSecond(redis)).toBeLessThan(200);
    expect((await readiness(stack)).status).toBe('degraded');
    expect(await redis.command('KEYS', '*')).toEqual([]);
  });
});

describeWith(
  ['redis-server', 'redis-sentinel'],
  "the server's name is sent, and the URL's authority trusted",
  () => {
    let certificate, authority;
    beforeAll(async () => {
      authority = await createCertificateAuthority();
      certificate = await authority.issue({ names: ['localhost'] });
    });

    const TOPOLOGIES = {
      async 'one server'() {
        const front = await startTlsFront((await newRedis()).port, certificate);
        return [`rediss://localhost:${front.port}?`, front];
      },
      async 'a cluster that announces addresses'() {
        const node = await newCluster();
        const front = await startTlsFront(node.port, certificate);
        await node.command('CONFIG', 'SET', 'cluster-announce-port', String(front.port));
        return [`rediss+cluster://localhost:${front.port}?`, front];
      },
      async 'Sentinel and its master'() {
        const master = await startTlsFront((await newRedis()).port, certificate);
        const sentinel = await startTlsFront(
          await startSentinel(master.port, { sentinel: 'watch' }, /\+monitor/),
          certificate,
        );
        return [
          `rediss+sentinel://localhost:${sentinel.port}/main?sentinelPassword=watch&`,
          master,
          sentinel,
        ];
      },
    };

    test.each(Object.keys(TOPOLOGIES))('by the services and the SDK, to %s', async (topology) => {
      const [start, ...fronts] = await TOPOLOGIES[topology]();
      const REDIS_URL = `${start}ca=${scratchFile(authority.cert)}`;
      const { stack } = await startOn({ REDIS_URL });
      const webhook = await stack.addWebhook();
      await (await openPublisher(REDIS_URL)).publish({ name: webhook.event });
      await webhook.received();
      for (const { names } of fronts) expect([...names]).toEqual(['localhost']);
    });
  },
);
