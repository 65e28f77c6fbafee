import { describeWith } from '@hooklane/testkit';
import { arrivals, publishAll, statusBecomes } from '../delivery/test/lanes.ts';
import { field, press, sees, useBrowser } from '../test/browser.ts';
import { useStack } from '../test/stack.ts';

const MARKUP = '<img src=x onerror=alert(1)><b>bold</b>';
const NO_RETRIES = { delivery: { retrySchedule: [] } };

describeWith('chromium', 'the dashboard, for someone on call', () => {
  const stack = useStack({ env: { HOOKLANE_PAUSE_AFTER: '4', HOOKLANE_PAUSE_FOR: '1h' } });
  const browse = useBrowser();
  const visit = (path: string) => browse(`${stack.url}/ui${path}`);

  test('create a webhook, see it fail, read why, retry, and see it arrive', async () => {
    const receiver = await stack.addWebhook({}, (_request, response) =>
      response.writeHead(503).end('Down for repairs'),
    );
    const page = await visit('');
    await page.getByRole('link', { name: 'Webhooks', exact: true }).click();
    await page.getByRole('link', { name: 'New webhook' }).click();
    await field(page, 'URL').fill(receiver.url);
    await field(page, 'Description').fill('Billing');
    await field(page, 'Events').fill('invoice.*');
    await page.getByText('Timeout, retries').click();
    await field(page, 'Retry schedule').fill('3600');
    await press(page, 'Create webhook');
    await sees(page, 'No deliveries yet');

    await stack.api.post('/events').send({ name: 'invoice.paid' }).expect(202);
    await sees(page, 'Failing');
    await page.getByRole('link', { name: 'invoice.paid' }).click();
    await sees(page, /answered with status 503\. The next attempt is due in \d+ (min|h)/);
    await sees(page, 'Down for repairs');

    receiver.handler = () => 200;
    await press(page, 'Retry now');
    await sees(page, /accepted it .*, on attempt 2/);
    const [first, second] = receiver.requests();
    expect(second!.headers['webhook-id']).toBe(first!.headers['webhook-id']);
  });

  test('markup in a description, a payload or a response is shown as text', async () => {
    const webhook = await stack.addWebhook({ description: MARKUP, ...NO_RETRIES }, (_request, response) =>
      response.writeHead(500, { 'content-type': 'text/html', 'x-note': MARKUP }).end(MARKUP),
    );
    await webhook.publish({ [MARKUP]: MARKUP }, { id: MARKUP });
    const [{ uuid }] = await webhook.settled();
    const page = await visit(`/deliveries/${uuid}`);
    expect(await field(page, 'response body').textContent()).toBe(MARKUP);
    expect(JSON.parse((await field(page, 'payload').textContent())!)).toEqual({ [MARKUP]: MARKUP });

    for (const path of [
      `/deliveries/${uuid}`,
      '/',
      '/webhooks',
      webhook.href,
      `/events/view?id=${encodeURIComponent(MARKUP)}`,
    ]) {
      await page.goto(`${stack.url}/ui${path}`);
      await sees(page, MARKUP);
      expect(await page.locator('main img, main b').count()).toBe(0);
    }
  });

  test('a payload is shown with its key order and every digit', async () => {
    const payload = '{"z":12345678901234567890123,"10":1.10,"2":[1e400,-0]}';
    const webhook = await stack.addWebhook();
    await stack.api
      .post('/events')
      .type('json')
      .send(`{"id":"exact","name":"${webhook.event}","payload":${payload}}`)
      .expect(202);
    const [{ uuid }] = await webhook.settled();
    for (const path of [`/deliveries/${uuid}`, '/events/view?id=exact']) {
      const shown = await field(await visit(path), 'payload').textContent();
      expect(shown!.replace(/\s/g, '')).toBe(payload);
    }
  });

  test('filters are kept in the address, and new deliveries appear by themselves', async () => {
    const webhook = await stack.addWebhook({ description: 'Filtered', ...NO_RETRIES }, ({ text }) =>
      text.includes('bad') ? 500 : 200,
    );
    await webhook.publish('good', { id: 'fine' });
    const page = await visit('/deliveries');
    await field(page, 'Webhook').selectOption({ label: 'Filtered' });
    await press(page, 'Failed');
    await page.reload();
    await sees(page, 'No deliveries fit these filters');
    expect(new URL(page.url()).search).toBe(`?webhook=${webhook.uuid}&status=failure`);

    await webhook.publish('bad', { id: 'broken' });
    await sees(page, 'broken');
    expect(await page.locator('tbody tr').count()).toBe(1);
  });

  test('a replay shows its count before it sends anything', async () => {
    const webhook = await stack.addWebhook(NO_RETRIES, () => 500);
    for (const number of [1, 2, 3]) await webhook.publish(number);
    await webhook.settled(3);
    webhook.handler = () => 200;
    const page = await visit(`/deliveries?webhook=${webhook.uuid}`);
    await press(page, 'Replay');
    await sees(page, '3 deliveries will be sent again');
    expect(webhook.requests()).toHaveLength(3);

    await press(page, 'Replay 3 deliveries');
    await webhook.received(6);
    expect((await webhook.settled(3)).map(({ status }) => status)).toEqual(['success', 'success', 'success']);
  });

  test('after an outage, one click sends all that is waiting and ends the pause', async () => {
    const webhook = await stack.addWebhook({ delivery: { retrySchedule: [3600] } }, () => 500);
    await publishAll(stack, webhook, [1, 2, 3, 4]);
    await statusBecomes(stack, webhook, { paused: true });
    webhook.handler = () => 200;
    const page = await visit(webhook.href);
    await press(page, 'Replay');
    await press(page, 'Replay 4 deliveries');
    await statusBecomes(stack, webhook, { counts: { success: 4 } });
  });

  test('find a dead receiver, pause it, cancel the bad delivery, mend the URL and send what was missed', async () => {
    const mended = await stack.addWebhook();
    const delivery = { ordered: true, retrySchedule: [3600] };
    const webhook = await stack.addWebhook({ description: 'Warehouse', enabled: false, delivery }, () => 404);
    await webhook.publish('missed');
    await webhook.edit({ enabled: true });
    await webhook.publish('bad', { id: 'the-bad-one' });
    await webhook.publish('held back');

    const page = await visit('/');
    await sees(page.getByRole('row', { name: 'Warehouse' }), 'Failing');
    await page.getByRole('link', { name: 'Warehouse' }).click();
    await press(page, 'Pause');
    await press(page.getByRole('dialog'), 'Pause');
    await sees(page, 'Paused by hand, until it is resumed');

    await page.getByRole('row', { name: 'the-bad-one' }).getByRole('link').click();
    await sees(page, 'The webhook is paused until it is resumed');
    await press(page, 'Cancel delivery');
    await sees(page, 'It was cancelled');

    await page.getByRole('link', { name: 'Warehouse' }).click();
    await page.getByRole('link', { name: 'Edit' }).click();
    await field(page, 'URL').fill(mended.url);
    await press(page, 'Save changes');
    await press(page, 'Replay');
    await field(page, 'What to send').selectOption('Missed events');
    await page.getByLabel('End the pause too').check();
    expect(mended.requests()).toEqual([]);
    await press(page, 'Send 1 missed event');
    await sees(page, 'Healthy');
    await webhook.settled(3);
    expect([arrivals(webhook), arrivals(mended)]).toEqual([['bad'], ['held back', 'missed']]);
  });

  test("an event's page says why a webhook did not get it, sends it, and erases it", async () => {
    await stack.api
      .post('/events')
      .send({ id: 'early', name: 'parcel.sent', payload: 'private' })
      .expect(202);
    await stack.addWebhook({ target: 'acme', events: ['parcel.sent'] });
    const late = await stack.addWebhook({ events: ['parcel.*'] });
    const page = await visit('/events/view?id=early');
    await sees(page, 'This event has no target');
    await press(page, 'Send what it missed');
    await press(page, 'Send 1 missed event');
    const [{ uuid }] = await late.settled();

    await press(page, 'Erase');
    await press(page.getByRole('dialog'), 'Erase');
    await sees(page, 'The payload was erased');
    await page.goto(`${stack.url}/ui/deliveries/${uuid}`);
    await sees(page, 'Its request and response were erased');
    expect(await page.locator('main').textContent()).not.toMatch(/private|Send again/);
  });

  test('a paused webhook needs attention, says why, and can be resumed', async () => {
    const webhook = await stack.addWebhook({ description: 'Flaky' }, () => 500);
    await webhook.publish();
    const page = await visit('/');
    await sees(page.getByRole('row', { name: 'Flaky' }), 'Too many failures');
    await page.getByRole('link', { name: 'Flaky' }).click();
    webhook.handler = () => 200;
    await press(page, 'Resume now');
    expect(await webhook.settled()).toMatchObject([{ status: 'success' }]);
  });

  test('by keyboard alone, an id leads to its delivery, which is sent again', async () => {
    const webhook = await stack.addWebhook();
    await webhook.publish({}, { id: 'order-42' });
    await webhook.settled();
    const page = await visit('/keys');
    const type = async (...keys: string[]) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    await sees(page, 'No API keys yet');
    await type('Tab', 'Enter', 'Tab', 'Enter');
    await page.getByRole('dialog').waitFor();
    await type('Escape');
    await page.getByRole('dialog').waitFor({ state: 'detached' });
    expect(await page.locator(':focus').textContent()).toBe('New key');

    await type('/', ...'order-42', 'Enter');
    await page.getByRole('link', { name: webhook.event }).waitFor();
    for (let tabs = 0; tabs < 20 && !(await page.locator('td a:focus').count()); tabs++) await type('Tab');
    await type('Enter');
    await sees(page, 'It arrived');
    await type('Tab', 'Tab', 'Enter');
    expect(await webhook.received(2)).toHaveLength(2);
  });

  test('an event that no webhook wanted is told from one that never came', async () => {
    await stack.api.post('/events').send({ id: 'unwanted', name: 'nobody.cares' }).expect(202);
    const page = await visit('/deliveries?event=unwanted');
    await sees(page, 'This event arrived, but no webhook wanted it');
    await field(page, 'Event name or id').fill('never-sent');
    await sees(page, 'No deliveries fit these filters');
    expect(new URL(page.url()).search).toBe('?event=never-sent');
  });

  test('while the API refuses, the last figures stay and are marked as old', async () => {
    await (await stack.addWebhook()).publish({}, { id: 'still-shown' });
    const page = await visit('/deliveries');
    await sees(page, 'still-shown');
    await page.route('**/triggered-webhooks', (route) =>
      route.fulfill({ status: 429, json: { error: 'Slow down' } }),
    );
    await sees(page, 'This may be out of date');
    await sees(page, 'still-shown');

    await page.reload();
    await sees(page, 'Slow down');
    await page.unrouteAll();
    await sees(page, 'still-shown');
  });

  test("the arrow keys read a chart's figures", async () => {
    const webhook = await stack.addWebhook();
    await webhook.publish();
    await webhook.settled();
    const page = await visit('/?period=30d');
    await page.getByRole('img', { name: 'Deliveries in the last 30d' }).press('ArrowLeft');
    await sees(page.locator('.legend'), /^Delivered \d+$/);
  });

  test('it warns while no worker is alive', async () => {
    await stack.stopWorkers();
    const page = await visit('/');
    expect(await page.getByRole('alert').textContent()).toContain('No worker is running');
    await stack.addWorker();
    await page.getByRole('alert').waitFor({ state: 'detached' });
  });
});
