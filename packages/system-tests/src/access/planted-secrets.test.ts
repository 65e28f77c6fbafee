import { ROUTES } from '@hooklane/api';
import {
  createCertificateAuthority,
  describeWith,
  query,
  type ReceiverHandler,
  rawRequest,
  waitFor,
} from '@hooklane/testkit';
import type { TestWebhook } from '../test/client.ts';
import { absentResources, createKey, createLink, pathOf } from '../test/resources.ts';
import { useStack } from '../test/stack.ts';

/** These read back as they were written to a caller who may manage the webhook. */
const IN_URL_OR_BODY = {
  userInfo: 'planted-user-info',
  userInfoAlone: 'planted-name-in-url',
  path: 'PlantedPathToken0123456789abc',
  query: 'planted-query',
  param: 'planted-param',
  body: 'planted-body',
  form: 'planted-form',
  tokenUrl: 'planted-token-url',
  usernameAlone: 'planted-username',
};
const NEVER_SHOWN = {
  adminKey: 'planted-admin-key',
  account: 'planted-account',
  password: 'planted-password',
  signing: btoa('planted signing secret, 30 long'),
  bearer: 'planted-bearer',
  header: 'planted-header',
  cookie: 'planted-cookie',
  clientSecret: 'planted-client-secret',
  accessToken: 'planted-access-token',
  // Made while the test runs.
  tlsKey: '',
  generated: '',
  managerKey: '',
  readerKey: '',
  portalToken: '',
};
const APP = '/api/v1/app/shop';
const planted = () => ({ ...IN_URL_OR_BODY, ...NEVER_SHOWN });

/** The names of the secrets that are in a text: plain, in hex, or in base64 at any of its three offsets. */
function leaks(text: string, secrets: Record<string, string> = planted()): string[] {
  const forms = (secret: string) => [
    secret,
    Buffer.from(secret).toString('hex'),
    ...[0, 1, 2].map((offset) => btoa(secret.slice(offset)).slice(0, -4)),
  ];
  return Object.keys(secrets).filter((name) => forms(secrets[name]!).some((form) => text.includes(form)));
}

/** Says back all that it was sent, with the Basic credentials decoded and the signing secret that it knows. */
const echo: ReceiverHandler = ({ url, headers, text }, response) => {
  const { authorization = '' } = headers;
  const basic = authorization.startsWith('Basic ') ? atob(authorization.slice(6)) : '';
  const key = headers['x-api-key'] && `whsec_${NEVER_SHOWN.signing}`;
  response.writeHead(400, `No ${authorization}`, { 'x-seen': `${url} ${authorization}` });
  response.end(['echo', url, ...Object.values(headers), basic, text, key].join(' '));
};

describeWith('redis-server', 'planted secrets', () => {
  const stack = useStack({
    redis: true,
    env: {
      HOOKLANE_LOG_LEVEL: 'debug',
      HOOKLANE_ADMIN_KEY: NEVER_SHOWN.adminKey,
      HOOKLANE_BASIC_AUTH_USERNAME: 'writer',
      HOOKLANE_BASIC_AUTH_PASSWORD: NEVER_SHOWN.account,
    },
  });
  const webhooks: TestWebhook[] = [];
  const tests: string[] = [];

  beforeAll(async () => {
    const { userInfo, userInfoAlone, path, query, param, body, form, tokenUrl, usernameAlone } =
      IN_URL_OR_BODY;
    const { password, signing, bearer, header, cookie, clientSecret, accessToken } = NEVER_SHOWN;
    const tls = await (await createCertificateAuthority()).issue();
    const tokens = await stack.addWebhook({}, (_, response) =>
      response.end(JSON.stringify({ access_token: accessToken, token_type: 'Bearer' })),
    );
    const { url } = await stack.addWebhook({}, echo);
    const definitions = [
      {
        secret: `whsec_${signing}`,
        request: {
          url: `${url}/${path}?token=${query}`,
          username: 'user',
          password,
          tls,
          params: { api_key: param },
          headers: { 'X-Api-Key': header, Cookie: `id=${cookie}` },
          body: { auth: { password: body } },
        },
      },
      { request: { url, headers: { Authorization: `Bearer ${bearer}` }, body: `a=1&secret=${form}` } },
      { request: { url: url.replace('//', `//user:${userInfo}@`) } },
      { request: { url: url.replace('//', `//${userInfoAlone}:@`) } },
      { request: { url, username: usernameAlone } },
      {
        request: { url, oauth2: { tokenUrl: `${tokens.url}?key=${tokenUrl}`, clientId: 'id', clientSecret } },
      },
    ];
    // Svix's API shows them too, as the endpoints of this application.
    await stack.api.put(APP).send({ name: 'Shop' }).expect(201);
    for (const definition of definitions) {
      const webhook = await stack.addWebhook({
        ...definition,
        target: 'shop',
        delivery: { retrySchedule: [0] },
      });
      webhooks.push(webhook);
      await webhook.publish();
      await webhook.settled();
      for (const request of [
        stack.api.post(`${webhook.href}/execute`),
        stack.api.post('/webhooks/execute').send(definition),
        stack.api.post('/webhooks/preview').send({ webhook: definition }),
        stack.api.post('/webhooks').send({ ...definition, enabled: 'no' }),
        stack.api.post('/webhooks').type('json').send(JSON.stringify(definition).slice(0, -1)),
      ]) {
        tests.push((await request).text);
      }
    }
    Object.assign(NEVER_SHOWN, {
      tlsKey: tls.key.split('\n')[2],
      generated: (await stack.api.get(`${webhooks[1]!.href}/secret`)).body.secret.slice('whsec_'.length),
      managerKey: (await createKey(stack, ['manage'])).key,
      readerKey: (await createKey(stack, ['read'])).key,
      portalToken: (await createLink(stack, 'acme')).token,
    });
    await stack.as(NEVER_SHOWN.portalToken).get('/webhooks').expect(200);
    await stack.as().get(`/me?key=${NEVER_SHOWN.readerKey}`).auth('writer', NEVER_SHOWN.account).expect(200);
    await stack.as(`${NEVER_SHOWN.adminKey}!`).get(`/events/${NEVER_SHOWN.readerKey}`).expect(401);
  });

  /** Every GET about each webhook and its deliveries, but for the routes that exist to show a generated secret. */
  async function readEverything(key: string): Promise<string> {
    const paths = new Set(['/webhooks?embed=true']);
    for (const webhook of webhooks) {
      for (const { uuid: delivery, eventId: event } of await webhook.deliveries()) {
        const attempts = await stack.api.get(`${APP}/attempt/endpoint/${webhook.uuid}`).expect(200);
        const { id: attempt, msgId: message } = attempts.body.data.at(-1);
        const svix = { app: 'shop', endpoint: webhook.uuid, message, attempt };
        const resources = { ...absentResources(stack), webhook: webhook.uuid, delivery, event, svix };
        for (const route of ROUTES) if (route.method === 'GET') paths.add(pathOf(route, resources));
      }
    }
    for (const { href, uuid } of webhooks.slice(1)) {
      paths.delete(`${href}/secret`);
      paths.delete(`${APP}/endpoint/${uuid}/secret`);
    }
    const answers = [];
    for (const path of paths)
      answers.push(await rawRequest(stack.url, { path, headers: { authorization: `Bearer ${key}` } }));
    return JSON.stringify(answers);
  }

  test('reach their receivers, which echo them', async () => {
    const sent = JSON.stringify(
      stack.receiver.requests.map(({ url, headers, text }) => [url, headers, text]),
    );
    const kept = [
      'adminKey',
      'account',
      'signing',
      'tlsKey',
      'generated',
      'managerKey',
      'readerKey',
      'portalToken',
    ];
    expect(leaks(sent)).toEqual(Object.keys(planted()).filter((name) => !kept.includes(name)));
    for (const webhook of webhooks) {
      const { attempts } = await stack.delivery((await webhook.deliveries())[0].uuid);
      expect(attempts[1].response.body).toMatch(/^echo .*\*{10}/);
    }
  });

  test('are in no answer to a test, a preview or a refused save', () => {
    expect(tests.filter((text) => text.includes('echo /'))).toHaveLength(2 * webhooks.length);
    expect(leaks(tests.join())).toEqual([]);
  });

  test('are in no answer to a reader', async () => {
    expect(leaks(await readEverything(NEVER_SHOWN.readerKey))).toEqual([]);
  });

  test('read back to a manager only where they are part of the URL, the username or the body', async () => {
    expect(leaks(await readEverything(NEVER_SHOWN.adminKey))).toEqual(Object.keys(IN_URL_OR_BODY));
  });

  test('are in no table', async () => {
    const tables = await query<{ name: string }>(
      stack.databaseUrl,
      `SELECT format('%I.%I', schemaname, relname) AS name FROM pg_stat_user_tables`,
    );
    const rows = [];
    for (const { name } of tables) rows.push(await query(stack.databaseUrl, `SELECT t::text FROM ${name} t`));
    expect(JSON.stringify(rows)).toContain(webhooks[0]!.uuid);
    expect(leaks(JSON.stringify(rows))).toEqual([]);
  });

  test('are nowhere in Redis, also while jobs wait', async () => {
    await stack.stopWorkers();
    for (const webhook of webhooks) await webhook.publish();
    const { command } = stack.redis!;
    const keys = () => command('KEYS', '*') as Promise<string[]>;
    await waitFor(async () => (await keys()).some((key) => /:\d+$/.test(key)));
    await command('CONFIG', 'SET', 'rdbcompression', 'no');
    const dump = [];
    for (const key of await keys()) dump.push(key, await command('DUMP', key));
    expect(leaks(dump.join())).toEqual([]);
  });

  test('are in no log, at the debug level', () => {
    expect(stack.logs).toContainEqual(expect.objectContaining({ level: 'debug' }));
    expect(stack.logs).toContainEqual(
      expect.objectContaining({ service: 'worker', webhook: webhooks[0]!.uuid }),
    );
    expect(leaks(JSON.stringify(stack.logs))).toEqual([]);
  });
});
