import { createKey } from '../test/resources.ts';
import { useStack } from '../test/stack.ts';

const stack = useStack({ env: { HOOKLANE_ADMIN_KEY: 'the-admin-key' } });
const trail = async (query = {}) => (await stack.api.get('/audit').query(query).expect(200)).body;

test('records who created, changed, revealed, replayed and deleted what, and nothing that was refused', async () => {
  const { id, key } = await createKey(stack, ['manage'], 'acme', 'Support');
  const support = stack.as(key);
  const webhook = await stack.addWebhook({ target: 'acme' });
  const { href, uuid, body } = webhook;
  await webhook.publish();
  const [delivery] = await webhook.settled();

  await support
    .put(href)
    .send({ ...body, description: 'Billing' })
    .expect(200);
  await support
    .put(href)
    .send({ ...body, enabled: 'no' })
    .expect(400);
  const { secret } = (await support.get(`${href}/secret`).expect(200)).body;
  await support.post(`${href}/secret/rotate`).expect(200);
  await support.put(`${href}/secret`).send({ secret }).expect(200);
  await support.get(`${href}/secret`).expect(403);
  await support.post(`${href}/replay`).send({ status: 'success', dryRun: true }).expect(200);
  await support.post(`${href}/replay`).send({ status: 'success' }).expect(202);
  await support.post(`/triggered-webhooks/${delivery.uuid}/retry`).expect(202);
  await support.post(`${href}/ping`).expect(202);
  await support.post(`${href}/resume`).expect(200);
  await support
    .put(href)
    .send({ ...body, description: 'Billing', enabled: false })
    .expect(200);
  await support.delete(href).expect(204);
  await stack.api.delete(`/api-keys/${id}`).expect(204);

  const bySupport = { actor: 'Support', keyId: id, subject: uuid, target: 'acme' };
  expect((await trail())._embedded.entries.reverse()).toMatchObject([
    { action: 'key.created', actor: 'admin key', subject: id, detail: 'Support' },
    { action: 'webhook.created', actor: 'admin key', subject: uuid, target: 'acme' },
    { ...bySupport, action: 'webhook.updated' },
    { ...bySupport, action: 'secret.revealed' },
    { ...bySupport, action: 'secret.rotated' },
    { ...bySupport, action: 'secret.set' },
    { ...bySupport, action: 'deliveries.replayed', detail: '1 queued' },
    { ...bySupport, action: 'delivery.retried', subject: delivery.uuid },
    { ...bySupport, action: 'webhook.tested' },
    { ...bySupport, action: 'webhook.resumed' },
    { ...bySupport, action: 'webhook.disabled' },
    { ...bySupport, action: 'webhook.deleted', detail: 'Billing' },
    { action: 'key.revoked', actor: 'admin key', subject: id },
  ]);
});

test('is filtered, and read page by page', async () => {
  await stack.api.put('/event-types/made').send({}).expect(201);
  await stack.api.put('/event-types/made').send({}).expect(200);
  await stack.api.delete('/event-types/made').expect(204);
  const actions = (page: any) => page._embedded.entries.map(({ action }: any) => action);

  const first = await trail({ subject: 'made', limit: 2 });
  expect(actions(first)).toEqual(['event-type.deleted', 'event-type.updated']);
  const second = (await stack.api.get(first._links.next.href.slice(stack.url.length))).body;
  expect([actions(second), second._links.next]).toEqual([['event-type.created'], undefined]);
  expect(actions(await trail({ action: 'event-type.updated' }))).toEqual(['event-type.updated']);
});
