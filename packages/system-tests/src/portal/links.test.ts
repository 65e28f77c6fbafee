import { query, waitFor } from '@hooklane/testkit';
import supertest from 'supertest';
import { useCommands } from '../cli/test/commands.ts';
import { createKey, createLink } from '../test/resources.ts';
import { useStack } from '../test/stack.ts';

const ACCOUNT = { HOOKLANE_BASIC_AUTH_USERNAME: 'writer', HOOKLANE_BASIC_AUTH_PASSWORD: 'writes' };
const stack = useStack({ env: { HOOKLANE_ADMIN_KEY: 'the-admin-key', ...ACCOUNT } });

const statusAt = async (url: string, token: string, path = '/webhooks') =>
  (await supertest(url).get(path).auth(token, { type: 'bearer' })).status;
const listed = async (key: string, filter = {}) =>
  (await stack.as(key).get('/portal-links').query(filter).expect(200)).body;
const idsIn = (page: any) => page._embedded.portalLinks.map(({ id }: any) => id);

describe('a new link', () => {
  test('has its token in the fragment, and lasts an hour', async () => {
    const { id, url, token, expiresAt } = await createLink(stack, 'Zoë & Co/1');
    expect(url).toBe(`${stack.url}/portal/#token=${token}`);
    expect((Date.parse(expiresAt) - Date.now()) / 60_000).toBeCloseTo(60, -1);
    expect((await stack.as(token).get('/me').expect(200)).body).toEqual({
      name: 'portal link',
      scopes: ['manage'],
      target: 'Zoë & Co/1',
      portalLink: { id, readOnly: false, dialect: 'standard', expiresAt },
    });
  });

  test.each([
    [{}, 'target'],
    [{ target: '' }, 'target'],
    [{ target: 'acme', expiresInSeconds: 0 }, 'expiresInSeconds'],
    [{ target: 'acme', expiresInSeconds: 7 * 86_400 + 1 }, 'expiresInSeconds'],
    [{ target: 'acme', readOnly: 'yes' }, 'readOnly'],
    [{ target: 'acme', scopes: ['admin'] }, 'scopes'],
  ])('is refused for %j, by the name of its fault', async (body, field) => {
    const { errors } = (await stack.api.post('/portal-links').send(body).expect(400)).body;
    expect(Object.keys(errors)).toEqual([field]);
  });

  test("stays within the target of a tenant's key", async () => {
    const { key } = await createKey(stack, ['manage'], 'own');
    const made = await stack.as(key).post('/portal-links').send({}).expect(201);
    await stack.as(key).post('/portal-links').send({ target: 'other' }).expect(403);
    await createLink(stack, 'other');
    expect((await listed(key))._embedded.portalLinks).toMatchObject([{ id: made.body.id, target: 'own' }]);
  });

  test('is listed newest first, page by page', async () => {
    const [first, second] = [await createLink(stack, 'paged'), await createLink(stack, 'paged')];
    const page = await listed('the-admin-key', { target: 'paged', limit: 1 });
    const next = (await stack.api.get(page._links.next.href.slice(stack.url.length))).body;
    expect([idsIn(page), idsIn(next), next._links.next]).toEqual([[second.id], [first.id], undefined]);
  });
});

describe('a link stops working in every process', () => {
  let urls: string[];
  beforeAll(async () => void (urls = [stack.url, (await stack.addApi()).url]));
  const statuses = (token: string) => Promise.all(urls.map((url) => statusAt(url, token)));

  test('once it is revoked, and the audit trail tells its story', async () => {
    const { id, token } = await createLink(stack, 'audited');
    const body = { events: ['a'], request: { url: stack.receiver.url } };
    await stack.as(token).post('/webhooks').send(body).expect(201);
    expect(await statuses(token)).toEqual([200, 200]);
    await stack.api.delete(`/portal-links/${id}`).expect(204);
    expect(await statuses(token)).toEqual([401, 401]);
    await stack.api.delete(`/portal-links/${id}`).expect(404);

    expect((await stack.api.get('/audit?target=audited')).body._embedded.entries).toMatchObject([
      { action: 'portal-link.revoked', actor: 'admin key', subject: id },
      { action: 'webhook.created', actor: 'portal link', keyId: id },
      { action: 'portal-link.created', actor: 'admin key', subject: id },
    ]);
  });

  test('once it expires, and the next new link removes it', async () => {
    const { id, token, expiresAt } = await createLink(stack, 'brief', { expiresInSeconds: 1 });
    await waitFor(() => Date.now() > Date.parse(expiresAt) + 1);
    expect(await statuses(token)).toEqual([401, 401]);
    expect(idsIn(await listed('the-admin-key', { target: 'brief' }))).toEqual([]);

    const rows = () => query(stack.databaseUrl, `SELECT id FROM portal_links WHERE target = 'brief'`);
    expect(await rows()).toEqual([{ id }]);
    await createLink(stack, 'another');
    expect(await rows()).toEqual([]);
  });

  test('once the key that made it is revoked', async () => {
    const { id, key } = await createKey(stack, ['manage']);
    const { token } = await createLink({ api: stack.as(key) }, 'acme');
    expect(await statuses(token)).toEqual([200, 200]);
    await stack.api.delete(`/api-keys/${id}`).expect(204);
    expect(await statuses(token)).toEqual([401, 401]);
  });
});

test('a link ends when the admin key or the account that made it is changed', async () => {
  const links = [
    await createLink(stack, 'acme'),
    await createLink({ api: stack.as().auth('writer', 'writes') }, 'acme'),
  ];
  const statusesWith = async (env: Record<string, string>) => {
    const { url } = await stack.addApi(env);
    return Promise.all(links.map(({ token }) => statusAt(url, token)));
  };
  expect(await statusesWith({ HOOKLANE_ADMIN_KEY: 'a-new-admin-key' })).toEqual([401, 200]);
  expect(await statusesWith({ HOOKLANE_BASIC_AUTH_PASSWORD: 'a new password' })).toEqual([200, 401]);
});

test('on an API without credentials a token is still only a token, and ends when the API gets some', async () => {
  const none = { HOOKLANE_ADMIN_KEY: '', HOOKLANE_BASIC_AUTH_USERNAME: '', HOOKLANE_BASIC_AUTH_PASSWORD: '' };
  const { url } = await stack.addApi(none);
  const { token } = await createLink({ api: supertest.agent(url) }, 'acme');
  expect(await statusAt(url, token)).toBe(200);
  expect(await statusAt(url, token, '/api-keys')).toBe(403);
  expect(await statusAt(url, token.slice(0, -1))).toBe(401);
  expect(await statusAt(stack.url, token)).toBe(401);
});

test('pages that outlive their links lock nobody out', async () => {
  const { url } = await stack.addApi();
  const { id, token } = await createLink(stack, 'acme');
  await stack.api.delete(`/portal-links/${id}`).expect(204);
  for (let count = 0; count < 25; count++) expect(await statusAt(url, token)).toBe(401);
  expect(await statusAt(url, 'the-admin-key')).toBe(200);
});

describe('a token', () => {
  test("sees nothing of the operator's webhooks, even those that get its events", async () => {
    const operators = await stack.addWebhook(
      { description: 'planted', events: ['shared.made'], delivery: { retrySchedule: [] } },
      () => 500,
    );
    const alerts = { events: ['hooklane.*'] };
    const [ownAlerts, operatorsAlerts] = [
      await stack.addWebhook({ ...alerts, target: 'seen' }),
      await stack.addWebhook(alerts),
    ];
    await operators.publish({ note: 'planted' }, { name: 'shared.made', target: 'seen' });
    const [{ uuid: delivery }] = await operators.settled();
    await operatorsAlerts.received();
    const customer = stack.as((await createLink(stack, 'seen')).token);

    for (const path of [operators.href, `/triggered-webhooks/${delivery}`])
      await customer.get(path).expect(404);
    // Tests and previews take their event from the catalogue, and never from those that are stored.
    const definition = { events: ['shared.made'], request: { url: ownAlerts.url } };
    const answers = [
      await customer.get('/webhooks?embed=true').expect(200),
      await customer.get('/triggered-webhooks').expect(200),
      await customer.get(`/triggered-webhooks?webhook=${operators.uuid}&event=shared.made`).expect(200),
      await customer.post('/webhooks/preview').send({ webhook: definition }).expect(200),
      await customer.post('/webhooks/execute').send(definition).expect(200),
    ];
    const seen = answers.map(({ body }) => JSON.stringify({ ...body, _links: undefined })).join();
    expect(seen).not.toMatch(new RegExp(`planted|${operators.uuid}|${delivery}`));
    expect(await ownAlerts.deliveries()).toEqual([]);
  });

  test("cannot widen a webhook to other targets' events", async () => {
    const { href, body } = await stack.addWebhook({ target: 'narrow' });
    const customer = stack.as((await createLink(stack, 'narrow')).token);
    await customer
      .put(href)
      .send({ ...body, target: 'other' })
      .expect(403);
    const { body: saved } = await customer
      .put(href)
      .send({ ...body, target: null })
      .expect(200);
    expect(saved.target).toBe('narrow');
  });

  test('that is read-only is told so, and reads no secret', async () => {
    const { href } = await stack.addWebhook({ target: 'reads', request: { params: { token: 'planted' } } });
    const reader = stack.as((await createLink(stack, 'reads', { readOnly: true })).token);
    await reader.get(`${href}/secret`).expect(403, { error: 'This portal link is read-only' });
    expect((await reader.get(href).expect(200)).text).not.toContain('planted');
  });
});

describe('hooklane portal-links', () => {
  const { run, json } = useCommands(stack);

  test('creates, lists and revokes a link', async () => {
    const { stdout } = await run(['portal-links', 'create', 'typed', '--expires-in', '15m', '--read-only']);
    const token = new URL(stdout).hash.replace('#token=', '');
    const [link] = await json(['portal-links', 'list', '--target', 'typed']);
    expect([link.readOnly, Date.parse(link.expiresAt) - Date.parse(link.createdAt)]).toEqual([true, 900_000]);
    expect(await statusAt(stack.url, token)).toBe(200);
    expect((await run(['portal-links', 'revoke', link.id])).stdout).toBe(`Revoked ${link.id}.\n`);
    expect(await statusAt(stack.url, token)).toBe(401);
  });
});
