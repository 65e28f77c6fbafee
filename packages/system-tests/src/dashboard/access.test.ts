import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { describeWith } from '@hooklane/testkit';
import { field, loaded, press, sees, useBrowser } from '../test/browser.ts';
import { useStack } from '../test/stack.ts';

const ADMIN = 'the-admin-key-of-the-dashboard-tests';

describeWith('chromium', 'access to the dashboard', () => {
  const stack = useStack({ env: { HOOKLANE_ADMIN_KEY: ADMIN } });
  const browse = useBrowser();
  const visit = (path: string, key?: string) => browse(`${stack.url}/ui${path}`, { key });
  const newKey = async (scopes: string[], target?: string) =>
    (await stack.api.post('/api-keys').send({ name: 'Test', scopes, target }).expect(201)).body;

  test('a wrong key is refused, a right one outlasts a reload, and signing out forgets it', async () => {
    const page = await visit('/audit');
    await field(page, 'API key').fill('wrong');
    await press(page, 'Sign in');
    await sees(page, 'This key is not valid');
    await field(page, 'API key').fill(ADMIN);
    await press(page, 'Sign in');
    await sees(page, 'Who changed, replayed or revealed what');
    await page.reload();
    await press(page, 'Sign out');
    await sees(page, 'Sign in to Hooklane');
    expect(await page.evaluate('sessionStorage.length + localStorage.length')).toBe(0);
  });

  test("a key that is made for a tenant opens a portal with only that tenant's things", async () => {
    const own = await stack.addWebhook({ description: 'Acme orders', target: 'acme' }, () => 500);
    const other = await stack.addWebhook({ description: 'Globex orders', target: 'globex' }, () => 500);
    await own.publish({}, { id: 'acme-1' });
    await other.publish({}, { id: 'globex-1' });
    await Promise.all([own.received(2), other.received(2)]);

    const admin = await visit('/keys', ADMIN);
    await press(admin, 'New key');
    await field(admin, 'Name').fill('Portal');
    await admin.getByRole('checkbox', { name: /^manage/ }).check();
    await field(admin, 'Target').fill('acme');
    await press(admin, 'Create the key');
    const key = await admin.getByRole('dialog').locator('code').textContent();

    const page = await visit('/', key!);
    for (const [section, text] of Object.entries({
      Overview: 'Acme orders',
      Webhooks: 'Acme orders',
      Deliveries: 'acme-1',
      Events: 'acme-1',
    })) {
      await page.getByRole('link', { name: section, exact: true }).click();
      await page.getByRole('heading', { name: section, level: 1 }).waitFor();
      await sees(page, text);
      expect(await page.locator('body').textContent()).not.toMatch(/globex|API keys|Audit trail/i);
    }
    for (const path of [other.href, `/deliveries/${(await other.deliveries())[0].uuid}`]) {
      await page.goto(`${stack.url}/ui${path}`);
      await sees(page, /No \w+ with this uuid was found/);
    }
  });

  test('a key that may only read is offered no change, and is signed out once it is revoked', async () => {
    const webhook = await stack.addWebhook();
    const { id, key } = await newKey(['read']);
    const page = await visit(webhook.href, key);
    await sees(page, 'No deliveries yet');
    expect(await page.locator('main').textContent()).not.toMatch(/Edit|Ping|Replay|Reveal|Delete/);
    await stack.api.delete(`/api-keys/${id}`).expect(204);
    await sees(page, 'Sign in to Hooklane');
  });

  test('the reference needs no key, and has every route of the OpenAPI document', async () => {
    const { paths } = (await stack.api.get('/openapi.json')).body;
    const page = await visit('/reference#postEvents');
    await sees(page, 'Publishing the same id and target again sends nothing.');
    expect(await page.locator('.method').count()).toBe(
      Object.values<object>(paths).flatMap(Object.keys).length,
    );
    await page.evaluate(
      'for (const route of document.querySelectorAll("details.disclosure")) route.open = true',
    );
    await page
      .getByText('Link to this route')
      .nth((await page.locator('.method').count()) - 1)
      .waitFor();
  });

  test('deep links, reloads and links work behind a path prefix', async () => {
    const webhook = await stack.addWebhook({ description: 'Behind a proxy' });
    const proxy = http.createServer((request, response) => {
      const [, path] = /^\/tools\/hooks(\/.*)/.exec(request.url!) ?? [];
      if (!path) return void response.writeHead(502).end();
      const { method, headers } = request;
      request.pipe(
        http.request(stack.url + path, { method, headers }, (answer) =>
          answer.pipe(response.writeHead(answer.statusCode!, answer.headers)),
        ),
      );
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    const ui = `http://127.0.0.1:${(proxy.address() as AddressInfo).port}/tools/hooks/ui`;
    try {
      const page = await browse(ui, { key: ADMIN });
      await page.goto(`${ui}${webhook.href}/edit/`);
      await page.getByRole('link', { name: 'Cancel' }).click();
      await page.reload();
      await loaded(page);
      await sees(page, 'Behind a proxy');
      expect(page.url()).toBe(ui + webhook.href);
      await page.close();
    } finally {
      proxy.close().closeAllConnections();
    }
  });

  test('the page comes with a policy that allows nothing inline or foreign, and a missing file is a 404', async () => {
    const { headers } = await stack.as().get('/ui/deliveries').expect(200);
    expect(headers['content-security-policy']).toMatch(/^default-src 'none'(;[a-z-]+ '(self|none)')+$/);
    await stack.as().get('/ui/missing.js').expect(404);
  });
});
