import { describeWith, waitFor } from '@hooklane/testkit';
import { field, press, sees, useBrowser } from '../test/browser.ts';
import { useStack } from '../test/stack.ts';

describeWith('chromium', 'managing webhooks in the dashboard', () => {
  const stack = useStack();
  const browse = useBrowser();
  const visit = (path: string) => browse(`${stack.url}/ui${path}`);
  const definitionAt = async (href: string) =>
    (await stack.api.get(href).expect(200)).text.replace(/,"createdAt".*/, '');

  test('an edit, a disable and an enable change nothing else: no digit, key order or credential', async () => {
    const receiver = await stack.addWebhook();
    const body = '{"z":12345678901234567890123,"10":1.10,"2":"${event.name}"}';
    const href = '/webhooks/an-exact-definition';
    await stack.api
      .put(href)
      .type('json')
      .send(
        `{"description":"Before","events":["exact"],"consumer":{"label":"web"},
          "rules":[{"conditions":[{"field":"payload.id","operator":"is","value":9007199254740993}]}],
          "request":{"url":"${receiver.url}","params":{"a":["1","2"]},"headers":{"X-Api-Key":"s3cret-key"},"body":${body}},
          "signature":{"prefix":""},"delivery":{"retrySchedule":[],"ordered":false}}`,
      )
      .expect(201);
    const before = await definitionAt(href);

    const page = await visit(`${href}/edit`);
    await field(page, 'Description').fill('After');
    await field(page, 'Id of rule 1').fill('big');
    await field(page, 'Body template').press('Space');
    await press(page, 'JSON');
    await field(page, 'Definition').press('Space');
    await press(page, 'Save changes');
    await press(page, 'Disable');
    await press(page.getByRole('dialog'), 'Disable');
    await press(page, 'Enable');
    await sees(page, 'Enabled the webhook');
    expect(await definitionAt(href)).toBe(
      before.replace('Before', 'After').replace('{"match"', '{"id":"big","match"'),
    );

    await press(page, 'Test');
    await press(page, 'Send the test');
    await sees(page, 'The test was delivered');
    expect(receiver.requests()).toMatchObject([
      { text: body.replace('${event.name}', 'exact'), headers: { 'x-api-key': 's3cret-key' } },
    ]);
  });

  test('faults are shown beside their fields, and nothing is saved', async () => {
    const webhook = await stack.addWebhook();
    const before = await definitionAt(webhook.href);
    const page = await visit(`${webhook.href}/edit`);
    const faultOf = async (label: string) => {
      await field(page, label).and(page.locator('[aria-invalid=true]')).waitFor();
      return page
        .locator(`[id="${await field(page, label).getAttribute('aria-describedby')}"]`)
        .textContent();
    };
    await field(page, 'URL').fill('not a url');
    await press(page, 'Add a rule');
    await field(page, 'Operator of condition 1 of rule 1').selectOption('regexp');
    await field(page, 'Value of condition 1 of rule 1').fill('(');
    await press(page, 'Save changes');
    expect(await faultOf('URL')).toMatch(/^URL /);
    expect(await faultOf('Value of condition 1 of rule 1')).toMatch(/^Value /);

    await field(page, 'URL').fill(webhook.url);
    await press(page, 'Remove rule 1');
    await page.getByText('Headers, query and body').click();
    await field(page, 'Body template').fill('{"open":');
    await press(page, 'Save changes');
    expect(await faultOf('Body template')).toMatch(/is not valid JSON/);
    expect(await definitionAt(webhook.href)).toBe(before);

    await field(page, 'Body format').selectOption('text');
    await field(page, 'Body template').fill('Paid');
    await press(page, 'Save changes');
    await sees(page, 'Saved the webhook');
    expect((await stack.api.get(webhook.href)).body.request.body).toBe('Paid');
  });

  test('the preview follows the dialect and the rules, and sends nothing', async () => {
    const receiver = await stack.addWebhook();
    const page = await visit('/webhooks/new');
    await field(page, 'URL').fill(receiver.url);
    await field(page, 'Events').fill('git:push:0.1');
    const marks = {
      pact: 'No body',
      launchpad: 'x-launchpad-event-type',
      phabricator: '"triggers"',
      cloudcms: '"_cloudcms"',
      standard: 'webhook-signature',
    };
    for (const [dialect, mark] of Object.entries(marks)) {
      await field(page, 'Dialect').selectOption(dialect);
      await sees(page, mark);
    }
    await press(page, 'Add a rule');
    await field(page, 'Field of condition 1 of rule 1').fill('payload.country');
    await field(page, 'Operator of condition 1 of rule 1').selectOption('isany');
    await field(page, 'Value of condition 1 of rule 1').fill('DE, FR');
    await sees(page, 'fails on payload.country isany ["DE","FR"]');
    await field(page, 'Sample event').fill('{"name":"git:push:0.1","payload":{"country":"FR"}}');
    await sees(page, 'This event would be sent');
    expect(receiver.requests()).toEqual([]);
  });

  test('the lane options are written member by member, and batches outlast their last number', async () => {
    const webhook = await stack.addWebhook({ delivery: { batch: { maxEvents: 5 }, timeoutSeconds: 3 } });
    const page = await visit(`${webhook.href}/edit`);
    await field(page, 'Most events in a batch').fill('');
    await field(page, 'Requests at once').fill('8');
    await field(page, 'Final codes').fill('400, 422');
    await field(page, 'Disable after seconds').fill('432000');
    await press(page, 'Save changes');
    await sees(page, '5 d of nothing but failures');
    await sees(page, 'Up to 100 events');
    expect((await stack.api.get(webhook.href)).body.delivery).toEqual({
      batch: {},
      concurrency: 8,
      finalCodes: [400, 422],
      disableAfterSeconds: 432_000,
      timeoutSeconds: 3,
    });
  });

  test('warnings are shown in the preview and after the save, and a success can be given conditions', async () => {
    const webhook = await stack.addWebhook({ delivery: { timeoutSeconds: 3 } });
    const page = await visit(`${webhook.href}/edit`);
    await press(page, 'Add a condition');
    await field(page, 'Field of condition 1 of a success').fill('body.ok');
    await field(page, 'Value of condition 1 of a success').fill('true');
    await press(page, 'Add a rule');
    await field(page, 'Field of condition 1 of rule 1').fill('name');
    await field(page, 'Value of condition 1 of rule 1').fill('7');
    await sees(page, 'This may not do what you mean');
    await press(page, 'Save changes');
    await sees(page.locator('.notice', { hasText: 'It was saved, but' }), /rules\.0/);
    await sees(page, 'body.ok is true');
  });

  test('a link asks before it drops a draft', async () => {
    const page = await visit('/webhooks/new');
    await field(page, 'Description').fill('Half done');
    page.once('dialog', (question) => question.dismiss());
    await page.getByRole('link', { name: 'Overview' }).click();
    expect(await field(page, 'Description').inputValue()).toBe('Half done');
    page.once('dialog', (question) => question.accept());
    await page.getByRole('link', { name: 'Overview' }).click();
    await sees(page, 'Live workers');
  });

  test('a secret is revealed and rotated, and the webhook is pinged and deleted', async () => {
    const webhook = await stack.addWebhook({ description: 'Short-lived' });
    const secret = async () => (await stack.api.get(`${webhook.href}/secret`)).body.secret;
    const first = await secret();
    const page = await visit(webhook.href);
    await press(page, 'Reveal');
    await sees(page, first);
    await press(page, 'Rotate');
    await press(page.getByRole('dialog'), 'Rotate');
    await sees(page, await waitFor(async () => (await secret()) !== first && secret()));

    await press(page, 'Ping');
    await sees(page, 'It arrived');
    expect(String(webhook.requests()[0]!.headers['webhook-signature']).split(' ')).toHaveLength(2);

    await page.getByRole('link', { name: 'Short-lived' }).click();
    await press(page, 'Delete');
    await press(page.getByRole('dialog'), 'Delete');
    await sees(page, 'Deleted the webhook');
    await stack.api.get(webhook.href).expect(404);
  });

  test('an event type is described with an exact example, and removed', async () => {
    const page = await visit('/event-types');
    await press(page, 'New event type');
    await field(page, 'Name').fill('refund.made');
    await field(page, 'Example payload').fill('{"id": 9007199254740993}');
    await press(page, 'Save');
    await page.getByText('refund.made').click();
    expect(await field(page, 'example').textContent()).toContain('9007199254740993');
    await press(page, 'Delete');
    await press(page.getByRole('dialog'), 'Delete');
    await sees(page, 'No types of your own yet');
  });
});
