import { randomBytes } from 'node:crypto';
import { createKeyring } from '@hooklane/core';
import { query, waitFor } from '@hooklane/testkit';
import { Svix } from 'svix';
import { createKey } from '../test/resources.ts';
import { idsOf, refusal, useSvix } from './test/sdk.ts';

const { stack, svix, svixAs, calls, addApp, addEndpoint, send } = useSvix();

const atOnce = <Result>(call: () => Promise<Result>) => Promise.all([call(), call(), call(), call()]);
const key = (idempotencyKey: string) => ({ idempotencyKey });

test.each<[string, number, (app: string) => Promise<unknown>]>([
  ['an application', 201, () => svix.application.create({ name: 'Once' }, key('a'))],
  ['an endpoint', 201, (app) => svix.endpoint.create(app, { url: stack.receiver.url }, key('a'))],
  ['an event type', 201, () => svix.eventType.create({ name: 'once', description: '' }, key('a'))],
  ['a message', 202, (app) => send(app, {}, key('a'))],
  ['a message with an eventId', 202, (app) => send(app, { eventId: 'one' }, key('a'))],
  ['a portal link', 200, (app) => svix.authentication.appPortalAccess(app, {}, key('a'))],
])('requests for %s with one key, at once or later, get one answer', async (_, status, call) => {
  const app = await addApp();
  const answers = [...(await atOnce(() => call(app))), await call(app)];
  expect(answers).toEqual(Array(5).fill(answers[0]));
  expect(calls.slice(-5).map((each) => each.status)).toEqual(Array(5).fill(status));
});

test('a rotation is not made twice', async () => {
  const app = await addApp();
  const { id } = await addEndpoint(app);
  await svix.endpoint.rotateSecret(app, id, {}, key('a'));
  const rotated = await svix.endpoint.getSecret(app, id);
  await svix.endpoint.rotateSecret(app, id, {}, key('a'));
  expect(await svix.endpoint.getSecret(app, id)).toEqual(rotated);
});

test("the SDK's own repeat of a message whose answer was lost sends nothing twice", async () => {
  const app = await addApp();
  let losses = 2;
  const unlucky = new Svix(stack.env.HOOKLANE_ADMIN_KEY!, {
    serverUrl: stack.url,
    async fetch(url, init) {
      const response = await fetch(url, init);
      return losses-- > 0 ? new Response('Bad gateway', { status: 502 }) : response;
    },
  });
  const { id } = await unlucky.message.create(app, { eventType: 'a', payload: {}, eventId: 'one' });
  expect([losses, idsOf(await svix.message.list(app))]).toEqual([-1, [id]]);
});

test('a key that comes again with another message is answered with the first', async () => {
  const path = `/api/v1/app/${await addApp()}/msg`;
  const post = (message: object) =>
    stack.api.post(path).set('idempotency-key', 'a').send(message).expect(202);
  const { body } = await post({ eventType: 'first', payload: { first: true } });
  await post({ eventType: 'second', payload: { second: true } }).expect(body);
});

test('an eventId that comes again under another key is a conflict, in its own application only', async () => {
  const app = await addApp();
  await send(app, { eventId: 'one' });
  expect(await refusal(send(app, { eventId: 'one' }))).toMatchObject({
    status: 409,
    body: { code: 'conflict' },
  });
  await send(await addApp(), { eventId: 'one' });
});

test('an eventId that comes again with no key at all is a conflict', async () => {
  const path = `/api/v1/app/${await addApp()}/msg`;
  for (const status of [202, 409])
    await stack.api.post(path).send({ eventType: 'a', payload: {}, eventId: 'one' }).expect(status);
});

test("a key is its caller's and its address's own", async () => {
  const [app, other] = [await addApp(), await addApp()];
  const colleague = svixAs((await createKey(stack, ['manage'])).key);
  const links = [
    await svix.authentication.appPortalAccess(app, {}, key('b')),
    await svix.authentication.appPortalAccess(other, {}, key('b')),
    await colleague.authentication.appPortalAccess(app, {}, key('b')),
  ];
  expect(new Set(links.map(({ token }) => token)).size).toBe(3);
  const stored = await query(stack.databaseUrl, `SELECT encode(sealed, 'escape') FROM svix_answers`);
  expect(JSON.stringify(stored)).not.toContain(links[0]!.token);
});

test('a refusal is not remembered', async () => {
  await refusal(svix.application.create({ name: '' }, key('c')));
  expect((await svix.application.create({ name: 'Mended' }, key('c'))).name).toBe('Mended');
});

test('an answer under an encryption key that has been retired is forgotten', async () => {
  const create = () => svix.application.create({ name: 'Rotated' }, key('e'));
  const { id } = await create();
  const sealed = createKeyring([randomBytes(32)]).seal('{}');
  await query(stack.databaseUrl, 'UPDATE svix_answers SET sealed = $1', [sealed]);
  expect((await create()).id).not.toBe(id);
});

test('an answer is remembered for 12 hours', async () => {
  const create = () => svix.application.create({ name: 'Again' }, key('d'));
  const age = (interval: string) =>
    query(stack.databaseUrl, `UPDATE svix_answers SET expires_at = expires_at - interval '${interval}'`);
  const { id } = await create();
  await age('11 hours');
  expect((await create()).id).toBe(id);
  await age('1 hour');
  await waitFor(async () => (await query(stack.databaseUrl, 'SELECT FROM svix_answers')).length === 0);
  expect((await create()).id).not.toBe(id);
});

test('more changes at once than the pool has connections all end, and a uid goes to one of them', async () => {
  const apps = await Promise.all(Array.from({ length: 8 }, () => addApp()));
  const create = (app: string) => svix.endpoint.create(app, { url: stack.receiver.url, uid: 'one' });
  await Promise.allSettled([...apps, ...apps].map(create));
  expect(
    calls
      .slice(-16)
      .map(({ status }) => status)
      .sort(),
  ).toEqual([...Array(8).fill(201), ...Array(8).fill(409)]);
  await Promise.all(
    apps.map(async (app) => {
      await svix.endpoint.patch(app, 'one', { disabled: true });
      await svix.endpoint.patch(app, 'one', { disabled: false });
      await svix.endpoint.sendExample(app, 'one', { eventType: 'a' });
      await svix.endpoint.recover(app, 'one', { since: new Date(0) });
      await svix.application.patch(app, { uid: `${app}-2` });
      await svix.application.delete(`${app}-2`);
    }),
  );
});
