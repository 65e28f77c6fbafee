import { PACT_EVENTS } from '@hooklane/core';
import { useStack } from '../test/stack.ts';
import { addHook } from './test/hooks.ts';

const stack = useStack();
const schema = { type: 'object', required: ['amount'], properties: { amount: { type: 'number' } } };
const publish = (event: object) => stack.api.post('/events').send(event);
const listed = async () =>
  (await stack.api.get('/event-types')).body._embedded.eventTypes.map(({ name }) => name);

test("the catalogue ships with Pact's events and Launchpad's five types", async () => {
  const launchpad = ['bzr:push:0.1', 'git:push:0.1', 'merge-proposal:0.1', 'ping', 'snap:build:0.1'];
  expect(await listed()).toEqual(expect.arrayContaining([...PACT_EVENTS, ...launchpad]));
});

test('a type can be added, read, put back and deleted', async () => {
  const [name, path] = ['shop/order:1', '/event-types/shop%2Forder:1'];
  const type = { description: 'An order', example: { amount: 1 }, schema };
  expect((await stack.api.put(path).send(type)).status).toBe(201);
  const { body } = await stack.api.get(path);
  expect(body).toMatchObject({ name, ...type });
  expect((await stack.api.put(path).send(body)).body).toEqual(body);
  expect(await listed()).toContain(name);

  expect((await stack.api.delete(path)).status).toBe(204);
  expect((await stack.api.get(path)).status).toBe(404);
  expect(await listed()).not.toContain(name);
});

test('a schema is enforced on publish from when it is saved until it is deleted', async () => {
  const hook = await addHook(stack, { firehose: true });
  const bad = { name: 'invoice.paid', target: hook.target, payload: { amount: '1' } };
  expect((await publish({ ...bad, target: 'nobody' })).status).toBe(202);

  await stack.api.put('/event-types/invoice.paid').send({ schema });
  await publish(bad).expect(400, { errors: { 'payload.amount': ['must be a number'] } });
  await stack.api
    .post('/events/batch')
    .send({ events: [{ ...bad, payload: { amount: 1 } }, bad] })
    .expect(400, { errors: { 'events.1.payload.amount': ['must be a number'] } });
  expect(await hook.deliveries()).toEqual([]);
  expect(await hook.fires({ ...bad, payload: { amount: 1 } })).toBe(true);

  await stack.api.delete('/event-types/invoice.paid');
  expect((await publish(bad)).status).toBe(202);
});

test("a sub-scope is held to its parent's schema", async () => {
  const { body } = await publish({ name: 'merge-proposal:0.1::create', payload: { merge_proposal: '/1' } });
  expect(body.errors).toEqual({ 'payload.action': ['is missing'] });
});

test('a shipped type can be deleted, and its events are then not checked', async () => {
  expect((await publish({ name: 'snap:build:0.1' })).status).toBe(400);
  await stack.api.delete('/event-types/snap:build:0.1');
  await publish({ name: 'snap:build:0.1' }).expect(202);
  expect(await listed()).not.toContain('snap:build:0.1');
});

test('a schema that cannot be used is refused, and nothing is stored', async () => {
  const { status, body } = await stack.api.put('/event-types/broken').send({ schema: { pattern: '(' } });
  expect([status, Object.keys(body.errors)]).toEqual([400, ['schema']]);
  expect(await listed()).not.toContain('broken');
});
