import { setTimeout as sleep } from 'node:timers/promises';
import { cleanUpList, describeWith, query, spawnHooklane, startTcpProxy, waitFor } from '@hooklane/testkit';
import pg from 'pg';
import type { TestWebhook } from '../test/client.ts';
import { useStack } from '../test/stack.ts';

describeWith('redis-server', 'worker processes', () => {
  const stack = useStack({ redis: true, workers: 0 });
  const cleanUp = cleanUpList();
  afterEach(cleanUp.run);
  afterEach(() => stack.stopWorkers());

  async function spawnWorker(env = {}) {
    const process = cleanUp.add(spawnHooklane(['worker', '--dev'], { ...stack.env, ...env }), ({ stop }) =>
      stop('SIGKILL'),
    );
    return Object.assign(process, { url: await process.ready() });
  }
  const linkToPostgres = async () =>
    cleanUp.add(await startTcpProxy(stack.databaseUrl), ({ close }) => close());
  const leaseOf = async ({ uuid }: TestWebhook) =>
    (
      await query<any>(
        stack.databaseUrl,
        'SELECT lease_owner AS owner, lease_until AS until FROM lanes JOIN webhooks ON id = webhook_id WHERE uuid = $1',
        [uuid],
      )
    )[0];

  /** A webhook with two events, and the first one's request in flight. Later requests are answered at once. */
  async function inFlight() {
    let first: any;
    const webhook = await stack.addWebhook(
      { delivery: { timeoutSeconds: 60, ordered: true } },
      (_request, response) => {
        if (first) return 200;
        first = response.on('close', () => (first.closedAt = Date.now()));
      },
    );
    for (const number of [1, 2]) await webhook.publish(number);
    await webhook.received();
    return { webhook, first, numbers: () => webhook.requests().map(({ text }) => JSON.parse(text).data) };
  }

  test('two of them send 2,000 events for 20 webhooks once each, one call at a time', async () => {
    const workers = await Promise.all([spawnWorker(), spawnWorker()]);
    const webhooks: TestWebhook[] = [];
    while (webhooks.length < 20) webhooks.push(await stack.addWebhook({}, () => sleep(2)));
    const numbers = Array.from({ length: 100 }, (_, number) => number);
    for (const payload of numbers) {
      const events = webhooks.map(({ event }) => ({ name: event, payload }));
      await stack.api.post('/events/batch').send({ events }).expect(202);
    }

    for (const webhook of webhooks) await webhook.settled(100);
    for (const webhook of webhooks) {
      expect(
        webhook
          .requests()
          .map(({ text }) => JSON.parse(text).data)
          .sort((a, b) => a - b),
      ).toEqual(numbers);
    }
    expect(stack.receiver.overlaps).toEqual([]);
    for (const worker of workers) expect(worker.output).toContain('Delivered');
  }, 180_000);

  test('SIGTERM finishes the request in flight, starts no other, and releases the lane', async () => {
    const worker = await spawnWorker();
    const { webhook, first, numbers } = await inFlight();
    worker.signal('SIGTERM');
    await waitFor(async () => (await fetch(`${worker.url}/readyz`)).status === 503);
    first.end();

    expect(await worker.exited).toBe(0);
    expect((await webhook.deliveries()).map(({ status }) => status)).toEqual(['success', 'not_run']);
    expect(await leaseOf(webhook)).toEqual({ owner: null, until: null });
    await stack.addWorker();
    await webhook.settled(2);
    expect(numbers()).toEqual([1, 2]);
  });

  test('a worker that is stopping outwaits a short outage to record its last attempt', async () => {
    const link = await linkToPostgres();
    const worker = await spawnWorker({ DATABASE_URL: link.url });
    const { webhook, first } = await inFlight();
    worker.signal('SIGTERM');
    await waitFor(async () => (await fetch(`${worker.url}/readyz`)).status === 503);
    link.refuse();
    first.end();
    await worker.waitForOutput(/Postgres failed/);
    await sleep(500); // The length of the outage.
    link.restore();

    expect(await worker.exited).toBe(0);
    expect((await webhook.deliveries())[0].status).toBe('success');
  });

  test('a lease that a slow claim has mostly used up is renewed before a request starts', async () => {
    await stack.addWorker({ HOOKLANE_LEASE: '3s', HOOKLANE_SWEEP_INTERVAL: '1h' });
    const webhook = await stack.addWebhook();
    const clients = [1, 2].map(() => cleanUp.add(new pg.Client(stack.databaseUrl), (it) => it.end()));
    const [first, second] = clients as [pg.Client, pg.Client];
    await Promise.all(clients.map((client) => client.connect()));
    const lock = 'BEGIN; LOCK lanes IN EXCLUSIVE MODE';
    const heldUp = (ms: number) =>
      waitFor(async () => {
        const sql = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND query <> $1
          AND wait_event_type = 'Lock' AND query_start < now() - interval '${ms} ms'`;
        return (await query(stack.databaseUrl, sql, [lock])).length > 0;
      });

    // One lock holds up the claim, and the next in line holds up any renewal.
    await first.query(lock);
    await webhook.publish(1);
    await heldUp(0);
    const locked = second.query(lock);
    await heldUp(1550);
    await first.query('COMMIT');
    await locked;
    await heldUp(300);
    expect(webhook.requests()).toEqual([]);
    await second.query('COMMIT');
    expect((await webhook.settled(1))[0].status).toBe('success');
  });

  test('SIGTERM ends a worker whose Postgres and Redis are silent', async () => {
    const links = [
      await linkToPostgres(),
      cleanUp.add(await startTcpProxy(stack.redis!.url), ({ close }) => close()),
    ];
    const worker = await spawnWorker({ DATABASE_URL: links[0]!.url, REDIS_URL: links[1]!.url });
    for (const link of links) link.blackHole();
    expect(await worker.stop()).toBe(0);
  });

  test("a killed worker's neighbour takes its lanes without waiting for their leases", async () => {
    const doomed = await spawnWorker({ HOOKLANE_LEASE: '1h' });
    const { webhook, numbers } = await inFlight();
    const sentOnce = await stack.addWebhook(
      { delivery: { retrySchedule: [], timeoutSeconds: 60 } },
      (_request, _response) => {},
    );
    await sentOnce.publish();
    await sentOnce.received();
    await stack.addWorker();
    await doomed.stop('SIGKILL');

    await webhook.settled(2);
    expect(numbers()).toEqual([1, 1, 2]);
    expect(await sentOnce.settled()).toMatchObject([{ failureReason: 'exhausted' }]);
    expect(sentOnce.requests()).toHaveLength(1);
  });

  test('a request may outlast the lease, while the lease is renewed', async () => {
    await Promise.all([1, 2].map(() => stack.addWorker({ HOOKLANE_LEASE: '5s' })));
    const { webhook, first, numbers } = await inFlight();
    const { until } = await leaseOf(webhook);
    await waitFor(() => Date.now() > until.getTime() + 1000);
    first.end();
    await webhook.settled(2);
    expect(numbers()).toEqual([1, 2]);
  });

  test('a worker that cannot renew aborts its request before its lease ends, and its late writes are fenced off', async () => {
    const link = await linkToPostgres();
    const isolated = await spawnWorker({ DATABASE_URL: link.url, HOOKLANE_LEASE: '5s' });
    const { webhook, first, numbers } = await inFlight();
    link.blackHole();
    await waitFor(() => first.closedAt);
    expect(first.closedAt).toBeLessThan((await leaseOf(webhook)).until.getTime());

    await stack.addWorker();
    const settled = await webhook.settled(2);
    link.restore();
    await isolated.waitForOutput(/Postgres recovered/);
    expect(await isolated.stop()).toBe(0);
    expect(await webhook.deliveries()).toEqual(settled);
    expect(numbers()).toEqual([1, 1, 2]);
  });

  test('a frozen worker that wakes to an answer writes nothing over the worker that took its lane', async () => {
    const frozen = await spawnWorker({ HOOKLANE_LEASE: '5s' });
    const { webhook, first, numbers } = await inFlight();
    frozen.signal('SIGSTOP');
    first.writeHead(500).end();
    let second: any;
    webhook.handler = (_request, response) => (second ? 200 : void (second = response));
    await stack.addWorker();
    await waitFor(() => second);
    const { owner } = await leaseOf(webhook);

    frozen.signal('SIGCONT');
    expect(await frozen.stop()).toBe(0);
    expect((await webhook.deliveries())[0]).toMatchObject({ status: 'not_run', attemptsMade: 0 });
    expect((await leaseOf(webhook)).owner).toBe(owner);
    second.end();
    await webhook.settled(2);
    expect(numbers()).toEqual([1, 1, 2]);
  });
});
