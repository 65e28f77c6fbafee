import { describeWith, waitFor } from '@hooklane/testkit';
import type { Page } from 'playwright-core';
import { Webhook } from 'standardwebhooks';
import { field, follow, press, sees, useBrowser } from '../test/browser.ts';
import { createKey, createLink } from '../test/resources.ts';
import { useStack } from '../test/stack.ts';

const ADMIN = 'the-admin-key-of-the-portal-tests';
const EXAMPLE = '{"invoice":12345678901234567890}';

const shown = async (page: Page) => (await page.locator('body').textContent())!;

/** Presses Tab until the control with this text or label has the focus, and then Enter or another key. */
async function byKeyboard(page: Page, name: string, key = 'Enter') {
  const focused = `((at) => (at.labels?.[0] ?? at).textContent.trim())(document.activeElement)`;
  for (let presses = 0; !(await page.evaluate<string>(focused)).startsWith(name); presses++) {
    if (presses > 40) throw new Error(`Tab does not reach ${name}`);
    await page.keyboard.press('Tab');
  }
  await page.keyboard.press(key);
}

describeWith('chromium', 'a customer in the portal', () => {
  const stack = useStack({
    env: {
      HOOKLANE_ADMIN_KEY: ADMIN,
      HOOKLANE_RETRY_SCHEDULE: '0',
      HOOKLANE_SHOW_RESPONSES: 'whitelisted',
      HOOKLANE_PORTAL_NAME: 'Pay & <Co>',
    },
  });
  const visit = useBrowser();

  beforeAll(async () => {
    const body = `{"description":"An invoice was paid.","example":${EXAMPLE}}`;
    await stack.api.put('/event-types/invoice.paid').type('json').send(body).expect(201);
    await stack.api.put('/event-types/refund.issued').send({}).expect(201);
  });

  test('opens a link, adds an endpoint, gets a verified test, and replays a failure', async () => {
    const server = await stack.addWebhook({ target: 'someone-else', description: 'Not theirs' });
    const { url, token } = await createLink(stack, 'acme');
    const page = await visit(url, { permissions: ['clipboard-read', 'clipboard-write'] });
    const addresses: string[] = [];
    page.on('request', (request) => addresses.push(request.url(), request.headers().referer ?? ''));
    await sees(page, 'No endpoints yet');
    await waitFor(async () => (await page.title()) === 'Endpoints · Pay & <Co>');
    expect(page.url()).toBe(`${stack.url}/portal/`);

    await follow(page, 'Add an endpoint');
    await field(page, 'URL').fill('ftp://127.0.0.1/hook');
    await press(page, 'Example of invoice.paid');
    await sees(page, '12345678901234567890');
    await page.getByRole('checkbox', { name: 'invoice.paid' }).check();
    await press(page, 'Add the endpoint');
    await sees(page, /^URL must start with http:\/\/ or https:\/\/$/);
    await field(page, 'URL').fill(server.url);
    await press(page, 'Add the endpoint');

    async function copiedSecret() {
      await press(page, 'Copy the secret');
      await page.getByRole('button', { name: 'Copied' }).waitFor();
      return page.evaluate<string>('navigator.clipboard.readText()');
    }
    await press(page, 'Reveal');
    const secret = await copiedSecret();
    server.handler = ({ text, headers }) => void new Webhook(secret).verify(text, headers as any);
    await press(page, 'Send a test');
    await press(page, 'Send');
    await sees(page, 'Your server accepted the test');
    expect(server.requests()[0]!.text).toContain(`"data":${EXAMPLE}`);
    await press(page, 'Close');

    server.handler = () => 503;
    await stack.api.post('/events').send({ name: 'invoice.paid', target: 'acme' }).expect(202);
    await page
      .getByRole('row', { name: /Failed/ })
      .getByRole('link')
      .click();
    await sees(page, 'This event was not delivered');
    await sees(page, 'Attempt 1');
    await sees(page, 'Your server answered with status 503. We show only the status.');
    expect(await shown(page)).not.toMatch(/HOOKLANE|receiver|target|Not theirs/);
    server.handler = () => 200;
    await press(page, 'Replay');
    await sees(page, 'Your server accepted this event on attempt 3');

    // The page remembers its link, and a rotation keeps both secrets good for a while.
    await page.reload();
    await follow(page, '127.0.0.1');
    await press(page, 'Rotate');
    await press(page.getByRole('dialog'), 'Rotate');
    const rotated = await copiedSecret();
    await stack.api.post('/events').send({ name: 'invoice.paid', target: 'acme' }).expect(202);
    const { text, headers } = (await server.received(5))[4]!;
    expect(rotated).not.toBe(secret);
    for (const each of [secret, rotated]) new Webhook(each).verify(text, headers as any);
    expect(addresses.join() + JSON.stringify(stack.logs)).not.toContain(token);
  });

  test('adds an endpoint and tests it with the keyboard alone, in the dialect of the link', async () => {
    const server = await stack.addWebhook();
    const page = await visit((await createLink(stack, 'keys', { dialect: 'svix' })).url);
    await sees(page, 'No endpoints yet');
    await byKeyboard(page, 'Add an endpoint');
    await sees(page, 'An invoice was paid.');
    await byKeyboard(page, 'URL', 'End');
    await page.keyboard.type(server.url);
    await byKeyboard(page, 'refund.issued', 'Space');
    await byKeyboard(page, 'Add the endpoint');
    await sees(page, 'Nothing has been sent yet');
    await byKeyboard(page, 'Send a test');
    await page.getByRole('button', { name: 'Send', exact: true, disabled: false }).waitFor();
    await byKeyboard(page, 'Close', 'Tab');
    await page.keyboard.press('Enter');
    expect((await server.received())[0]!.headers).toHaveProperty('svix-signature');
  });

  test('edits an endpoint without losing what the form has no field for, and replays its failures', async () => {
    const kept = {
      rules: [{ match: 'all', conditions: [{ field: 'payload.amount', operator: 'gt', value: 1 }] }],
      delivery: { timeoutSeconds: 3 },
    };
    const request = { headers: { Authorization: 'Bearer theirs' } };
    const endpoint = await stack.addWebhook(
      { ...kept, request, target: 'edits', events: ['order.*'] },
      () => 500,
    );
    for (const amount of [2, 3]) await endpoint.publish({ amount }, { name: 'order.made' });
    await endpoint.settled(2);
    const mended = await stack.addWebhook();

    const page = await visit((await createLink(stack, 'edits')).url);
    await follow(page, /order\.\*/);
    await sees(page, 'Our latest request to this endpoint failed');
    await follow(page, 'Edit');
    await field(page, 'URL').fill(mended.url);
    await page.getByRole('checkbox', { name: 'invoice.paid' }).check();
    await press(page, 'Save');
    await press(page, 'Replay');
    await press(page, 'Replay 2 events');
    expect((await mended.received(2))[0]!.headers.authorization).toBe('Bearer theirs');
    const events = [{ name: 'order.*' }, { name: 'invoice.paid' }];
    expect((await stack.api.get(endpoint.href)).body).toMatchObject({ ...kept, events });

    await press(page, 'Disable');
    await press(page.getByRole('dialog'), 'Disable');
    await sees(page, 'This endpoint is disabled');
    await press(page, 'Delete');
    await press(page.getByRole('dialog'), 'Delete');
    await sees(page, 'No endpoints yet');
  });

  test('is offered no change by a read-only link, and is told when it is revoked', async () => {
    const { uuid } = await stack.addWebhook({ target: 'reads' });
    const { id, token } = await createLink(stack, 'reads', { readOnly: true });
    const page = await visit(`${stack.url}/portal/endpoints/${uuid}#token=${token}`);
    await sees(page, 'This link is read-only');
    await sees(page, 'Nothing has been sent yet');
    expect(await shown(page)).not.toMatch(/Edit|Replay|Send a test|Reveal|Delete/);
    await stack.api.delete(`/portal-links/${id}`).expect(204);
    await sees(page, 'This link no longer works');
  });

  test("gets nowhere with the operator's key, in a link or stored by the dashboard", async () => {
    const { key } = await createKey(stack, ['admin']);
    const page = await visit(`${stack.url}/ui/`, { key });
    await page.goto(`${stack.url}/portal`);
    await sees(page, 'Open your link again');
    await page.goto(`${stack.url}/portal/#token=${key}`);
    await sees(page, 'This link no longer works');
  });

  test('comes with a link that an operator makes, and later revokes, in the dashboard', async () => {
    const page = await visit(`${stack.url}/ui/portal-links?target=by-hand`, { key: ADMIN });
    await press(page, 'New link');
    await field(page.getByRole('dialog'), 'Target').fill('by-hand');
    await press(page, 'Create the link');
    const customer = await visit(
      (await page.getByRole('link', { name: 'Open the portal' }).getAttribute('href'))!,
    );
    await sees(customer, 'No endpoints yet');
    await press(page, 'Close');
    await press(page, 'Revoke');
    await press(page.getByRole('dialog'), 'Revoke');
    await sees(page, 'No links fit');
    await customer.reload();
    await sees(customer, 'This link no longer works');
  });
});
