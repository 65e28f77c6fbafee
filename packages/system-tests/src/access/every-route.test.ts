import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { ROUTES } from '@hooklane/api';
import { rawRequest, waitFor } from '@hooklane/testkit';
import {
  absentResources,
  createKey,
  createLink,
  createResources,
  nameOf,
  pathOf,
  type Resources,
  type Route,
  withApplication,
} from '../test/resources.ts';
import { sampleBody } from '../test/samples.ts';
import { useStack } from '../test/stack.ts';
import { type Who, WHO_MAY } from './test/who-may.ts';

const stack = useStack({
  env: {
    HOOKLANE_ADMIN_KEY: 'the-admin-key',
    PACT_BROKER_BASIC_AUTH_USERNAME: 'writer',
    PACT_BROKER_BASIC_AUTH_PASSWORD: 'writes',
    PACT_BROKER_BASIC_AUTH_READ_ONLY_USERNAME: 'reader',
    PACT_BROKER_BASIC_AUTH_READ_ONLY_PASSWORD: 'reads',
  },
});

const listed = Object.keys(WHO_MAY).sort();
const endsToken = (route: Route) => WHO_MAY[nameOf(route)]?.[1] === 'itself';
/** A portal token is of no use after it has logged out. */
const IN_TURN = ROUTES.toSorted((a, b) => Number(endsToken(a)) - Number(endsToken(b)));
const bearer = async (scope: string, target?: string) =>
  `Bearer ${(await createKey(stack, [scope], target)).key}`;

function call(route: Route, resources: Resources, authorization?: string, body?: object, url = stack.url) {
  const path = pathOf(route, resources);
  return rawRequest(url, {
    method: route.method,
    path,
    headers: { authorization },
    body: body && JSON.stringify(body),
  });
}

describe('the table of who may use what', () => {
  test('lists every route, once', () => expect(ROUTES.map(nameOf).sort()).toEqual(listed));

  test('lists every operation of /openapi.json', async () => {
    const { paths } = (await stack.api.get('/openapi.json')).body;
    const described = Object.entries<object>(paths).flatMap(([path, operations]) =>
      Object.keys(operations).map((method) => `${method.toUpperCase()} ${path.replace(/\{(\w+)\}/g, ':$1')}`),
    );
    expect(described.sort()).toEqual(listed);
  });

  test("lists all that the running Express serves, apart from the two pages' files", async () => {
    let seen: any;
    const note = (message: any) => (seen = message.request);
    subscribe('http.server.request.start', note);
    await stack.api.get('/healthz');
    unsubscribe('http.server.request.start', note);
    const layers: any[] = seen.app.router.stack;

    // The first only sends a browser on to the dashboard.
    const [redirect, ...routes] = layers.flatMap(({ route }) => route ?? []);
    expect(redirect.path).toBe('/');
    expect(await rawRequest(stack.url, { path: '/', headers: { accept: 'text/html' } })).toMatchObject({
      status: 302,
      headers: { location: 'ui/' },
    });
    const methodsOf = (route: any) => Object.keys(route.methods);
    const single = routes.filter((route) => methodsOf(route).length === 1);
    expect(single.map((route) => `${methodsOf(route)[0]!.toUpperCase()} ${route.path}`).sort()).toEqual(
      listed,
    );
    // Each path has one more, which answers 405 and OPTIONS.
    expect(routes.filter((route) => !single.includes(route)).map(({ path }) => path)).toEqual([
      ...new Set(ROUTES.map(({ path }) => path)),
    ]);
    const mounts = layers
      .filter(({ route }) => !route)
      .map((layer) => layer.match('/ui/a')?.path ?? layer.match('/portal/a').path);
    // The last two answer 404, and Express's own errors.
    expect(mounts.filter((path) => path !== '/ui' && path !== '/portal')).toEqual(['', '']);
  });
});

describe('every route', () => {
  const ALL: Who[] = ['any key', 'read', 'publish', 'manage', 'admin'];

  /** With ids that name nothing and no body, so that a call that is let in changes nothing. */
  async function expectAccess(
    authorization: string | undefined,
    allowed: Who[],
    { url = stack.url, portal = false } = {},
  ) {
    const found: Record<string, unknown> = {};
    const expected: Record<string, unknown> = {};
    for (const route of IN_TURN) {
      const { status } = await call(route, absentResources(stack), authorization, undefined, url);
      const [who, , toPortal] = WHO_MAY[nameOf(route)]!;
      const open = who === 'everybody' || (allowed.includes(who) && (!portal || toPortal));
      found[nameOf(route)] = [401, 403, 429].includes(status) || status >= 500 ? status : 'let in';
      expected[nameOf(route)] = open ? 'let in' : authorization ? 403 : 401;
    }
    expect(found).toEqual(expected);
  }

  test('refuses a caller with no key, unless it is public', () => expectAccess(undefined, []));

  test.each<[string, Who[]]>([
    ['read', ['any key', 'read']],
    ['publish', ['any key', 'publish']],
    ['manage', ['any key', 'read', 'manage']],
    ['admin', ALL],
  ])('gives the scope %s its share and no more', async (scope, allowed) =>
    expectAccess(await bearer(scope), allowed),
  );

  test.each<[string, boolean, Who[]]>([
    ['a portal token', false, ['any key', 'read', 'manage']],
    ['a read-only portal token', true, ['any key', 'read']],
  ])('gives %s its share and no more', async (_, readOnly, allowed) => {
    const { token } = await createLink(stack, 'acme', { readOnly });
    await expectAccess(`Bearer ${token}`, allowed, { portal: true });
  });

  test('takes the admin key', () => expectAccess('Bearer the-admin-key', ALL));
  test('takes the read-write account', () => expectAccess(`Basic ${btoa('writer:writes')}`, ALL));
  test('lets the read-only account read', () =>
    expectAccess(`Basic ${btoa('reader:reads')}`, ['any key', 'read']));

  test('lets anybody read, and no more, under public read', async () => {
    const { url } = await stack.addApi({ PACT_BROKER_ALLOW_PUBLIC_READ: 'true' });
    await expectAccess(undefined, ['any key', 'read'], { url });
  });

  test.each([
    ["a tenant's key", 'globex', false],
    ['a portal token', 'initech', true],
  ])('shows %s nothing of another target, and lets it change nothing there', async (_, other, portal) => {
    const theirs = await withApplication(stack, await createResources(stack, other, other));
    const attempts = `/api/v1/app/${other}/attempt/msg/${theirs.svix!.message}`;
    theirs.svix!.attempt = await waitFor(async () => (await stack.api.get(attempts)).body.data[0].id);
    await waitFor(async () => (await stack.delivery(theirs.delivery)).finishedAt);
    const own = await createResources(stack, portal ? 'acme-2' : 'acme', 'acme');
    const owner = await bearer('admin', other);
    const stranger = portal
      ? `Bearer ${(await createLink(stack, 'acme')).token}`
      : await bearer('admin', 'acme');
    const routesFor = (...kinds: string[]) =>
      ROUTES.filter((route) => kinds.includes(WHO_MAY[nameOf(route)]![1]));
    const ownersView = async () => {
      const views: Record<string, string> = {};
      for (const route of routesFor('own').filter(({ method }) => method === 'GET')) {
        const { status, text } = await call(route, theirs, owner);
        expect([nameOf(route), status]).toEqual([nameOf(route), 200]);
        views[route.path] = text;
      }
      return views;
    };
    const before = await ownersView();

    const traces = new RegExp(
      [theirs.mark, theirs.webhook, theirs.delivery, theirs.key, theirs.link, theirs.run, theirs.url].join(
        '|',
      ),
    );
    for (const route of IN_TURN) {
      const [who, ofTenants, toPortal] = WHO_MAY[nameOf(route)]!;
      const tenancy = portal && !toPortal && who !== 'everybody' ? 'refused' : ofTenants;
      const { status, text } = await call(route, theirs, stranger, sampleBody(route, own.url));
      const expected = {
        own: /^404$/,
        refused: /^403$/,
        within: /^20\d$/,
        shared: /^(200|204|404)$/,
        itself: portal ? /^204$/ : /^400$/,
      }[tenancy];
      expect([nameOf(route), `${status}`, text]).toEqual([
        nameOf(route),
        expect.stringMatching(expected),
        expect.not.stringMatching(traces),
      ]);
      // A PUT creates what is absent, so that one cannot answer alike.
      if (tenancy === 'own' && route.method !== 'PUT') {
        expect(text).toBe(
          (await call(route, absentResources(stack), stranger, sampleBody(route, own.url))).text,
        );
      }
    }
    expect(await ownersView()).toEqual(before);
  });
});
