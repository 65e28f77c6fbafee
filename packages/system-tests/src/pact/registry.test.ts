import { waitFor } from '@hooklane/testkit';
import { createPostgresBackend, Queue } from 'bullmq';
import { useStack } from '../test/stack.ts';
import { HAL, newPair } from './test/broker.ts';

const stack = useStack({ env: { HOOKLANE_ADMIN_KEY: 'an-admin-key-for-the-pact-tests' } });

const name = 'contract_published';
const exists = async (pacticipant: string) => (await stack.api.get(`/pacticipants/${pacticipant}`)).ok;
const keyWith = async (scopes: string[], target?: string) =>
  stack.as((await stack.api.post('/api-keys').send({ name: 'ci', scopes, target }).expect(201)).body.key);

describe('events from another system', () => {
  test("register their pacticipants, get the registry's labels, and count in the pact's status", async () => {
    const { consumer, provider, scope, path } = newPair(stack);
    await stack.api.put(`/pacticipants/${consumer}/labels/mobile`).expect(201);
    const body = '${pactbroker.consumerLabels} ${pactbroker.pactUrl}';
    const webhook = await stack.addWebhook({
      consumer: { label: 'mobile' },
      events: [name],
      request: { body, headers: { 'content-type': 'text/plain' } },
    });

    const event = {
      name,
      ...scope,
      consumer: { name: consumer, labels: ['own'] },
      variables: { pactUrl: 'there' },
    };
    await stack.api.post('/events').send(event).expect(202);

    await webhook.settled();
    expect(webhook.requests()[0]!.text).toBe('own, mobile there');
    expect(await exists(provider)).toBe(true);
    expect((await stack.api.get(`${path}/webhooks/status`)).body.summary).toEqual({
      successful: 1,
      failed: 0,
    });
  });

  test('register them from the queue too', async () => {
    const { provider, scope } = newPair(stack);
    const connection = { connectionString: stack.databaseUrl };
    const queue = new Queue('hooklane-events', { connection } as any, createPostgresBackend as any);
    await queue.add('event', { name, ...scope }).finally(() => queue.close());
    expect(await waitFor(() => exists(provider))).toBe(true);
  });

  test('register nothing if they are refused, or have a target', async () => {
    const [accepted, refused, targeted] = [newPair(stack), newPair(stack), newPair(stack)];
    await stack.api
      .post('/events')
      .send({ id: 'once', name, ...accepted.scope })
      .expect(202);
    await stack.api
      .post('/events')
      .send({ id: 'once', name, ...refused.scope })
      .expect(409);
    await stack.api
      .post('/events')
      .send({ name, target: 'acme', ...targeted.scope })
      .expect(202);
    const found = await Promise.all([accepted, refused, targeted].map(({ consumer }) => exists(consumer)));
    expect(found).toEqual([true, false, false]);
  });
});

describe('pacticipants', () => {
  test('PATCH changes the details that it gives, and PUT replaces them all', async () => {
    const path = `/pacticipants/${newPair(stack).consumer}`;
    await stack.api.patch(path).send({ displayName: 'Shop', mainBranch: 'trunk' }).expect(201);
    const patched = await stack.api.patch(path).send({ repositoryUrl: 'git@host:shop', mainBranch: null });
    expect(patched.body).toMatchObject({ displayName: 'Shop', repositoryUrl: 'git@host:shop' });
    expect(patched.body.mainBranch).toBeUndefined();
    expect((await stack.api.put(path).send({}).expect(200)).body.repositoryUrl).toBeUndefined();
    await stack.api
      .post('/pacticipants')
      .send({})
      .expect(400, { errors: { name: ['is missing'] } });
  });

  test.each(['labels/x', 'versions/1/tags/x', 'branches/x/versions/1'])(
    '%s is added, shown and removed',
    async (rest) => {
      const path = `/pacticipants/${newPair(stack).consumer}/${rest}`;
      await stack.api.put(path).expect(201);
      await stack.api.put(path).expect(200);
      expect((await stack.api.get(path).expect(200)).body.name).toBe('x');
      await stack.api.delete(path).expect(204);
      await stack.api.get(path).expect(404);
      await stack.api.delete(path).expect(404);
    },
  );

  test('deleting a branch keeps its versions and their pacts', async () => {
    const pair = newPair(stack);
    await pair.publish('1', undefined, { branch: 'old' });
    await stack.api.get(`${pair.path}/branch/old/latest`).expect(200);
    await stack.api.delete(`/pacticipants/${pair.consumer}/branches/old`).expect(204);
    await stack.api.get(`${pair.path}/branch/old/latest`).expect(404);
    await stack.api.get(`${pair.path}/version/1`).expect(200);
  });

  test('deleting one deletes its pacts and webhooks, and a namesake starts afresh', async () => {
    const pair = newPair(stack);
    const own = await pair.listen();
    const providers = await pair.listen({ consumer: undefined });
    const tenants = await pair.listen({ target: 'acme' });
    await pair.publish('1');
    await pair.verify('1', '1');

    await stack.api.delete(`/pacticipants/${pair.consumer}`).expect(204);

    await stack.api.get(own.href).expect(404);
    await stack.api.get(providers.href).expect(200);
    await stack.api.get(tenants.href).expect(200);
    await stack.api.get(`${pair.path}/version/1`).expect(404);
    await stack.api.delete(`/pacticipants/${pair.consumer}`).expect(404);
    await pair.register();
    expect((await stack.api.get(`${pair.path}/webhooks/status`)).body._embedded.triggeredWebhooks).toEqual(
      [],
    );
  });

  test("an unknown name is a fault beside the definition's others, and a 404 in a path", async () => {
    const { consumer, scope } = newPair(stack);
    const unknown = ['does not match an existing pacticipant'];
    const errors = { 'request.url': ['is missing'], 'consumer.name': unknown, 'provider.name': unknown };
    for (const path of ['/webhooks', '/webhooks/execute']) {
      await stack.api
        .post(path)
        .send({ ...scope, request: { method: 'POST' } })
        .expect(400, { errors });
    }
    await stack.api
      .get(`/webhooks/consumer/${consumer}`)
      .expect('content-type', HAL)
      .expect(404, { error: `No consumer with name '${consumer}' found` });
  });
});

describe('access', () => {
  test('a key that may only publish reads the index and publishes, and nothing else', async () => {
    const [pair, publisher] = [newPair(stack), await keyWith(['publish'])];
    await publisher.get('/').expect(200);
    await publisher.post('/contracts/publish').send(pair.release('1')).expect(200);
    await publisher.get(`${pair.path}/version/1`).expect(403);
    await publisher.delete(`/pacticipants/${pair.consumer}`).expect(403);
    await (await keyWith(['manage'])).post('/contracts/publish').send(pair.release('2')).expect(403);
  });

  test('a tenant learns nothing of pacts or pacticipants', async () => {
    const [pair, tenant] = [newPair(stack), await keyWith(['manage', 'publish'], 'acme')];
    await pair.publish('1');
    for (const path of ['/pacticipants', `${pair.path}/version/1`, `/webhooks/consumer/${pair.consumer}`]) {
      await tenant.get(path).expect(403);
    }
    await tenant.post('/contracts/publish').send(pair.release('2')).expect(403);
    expect((await tenant.get('/').expect(200)).text).not.toContain('pacticipants');

    const request = { url: stack.receiver.url, body: { name: '${pactbroker.consumerName}' } };
    for (const consumer of [pair.scope.consumer, { name: 'unknown' }]) {
      const { body } = await tenant.post('/webhooks/execute').send({ consumer, request }).expect(200);
      expect(body.request.body).toEqual({ name: 'placeholder-consumer' });
    }
  });

  test('without credentials there is the heartbeat, and the dashboard for a browser', async () => {
    const nobody = stack.as();
    await nobody.get('/').expect(401);
    expect((await nobody.get('/diagnostic/status/heartbeat').expect(200)).body.ok).toBe(true);
    const { status, headers } = await fetch(stack.url, {
      headers: { accept: 'text/html' },
      redirect: 'manual',
    });
    expect([status, headers.get('location')]).toEqual([302, 'ui/']);
  });
});
