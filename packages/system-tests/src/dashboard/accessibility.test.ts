import { describeWith } from '@hooklane/testkit';
import { faultsOf, loaded, press, sees, useBrowser } from '../test/browser.ts';
import { useStack } from '../test/stack.ts';

const ADMIN = 'the-admin-key-of-the-dashboard-tests';
const LONG = 'unbroken'.repeat(20);

describeWith('chromium', 'every page of the dashboard', () => {
  const stack = useStack({ env: { HOOKLANE_ADMIN_KEY: ADMIN } });
  const visit = useBrowser();
  const ids: Record<string, string> = {};

  beforeAll(async () => {
    const rules = [{ conditions: [{ field: 'payload.amount', operator: 'gt', value: 1 }] }];
    const request = { headers: { 'X-Long': LONG }, body: { text: LONG } };
    const definition = {
      description: LONG,
      target: LONG,
      events: [LONG],
      rules,
      request,
      delivery: { retrySchedule: [0, 3600] },
    };
    const webhook = await stack.addWebhook(definition, (_request, response) =>
      response.writeHead(500).end(LONG),
    );
    await webhook.publish({ amount: 2, note: LONG }, { name: LONG, id: LONG });
    await webhook.received(2);
    await stack.api.post('/events').send({ id: 'unwanted', name: LONG }).expect(202);
    const healthy = await stack.addWebhook();
    await healthy.publish();
    await healthy.settled();
    await stack.api
      .post('/api-keys')
      .send({ name: LONG, scopes: ['read', 'publish'], target: LONG })
      .expect(201);
    Object.assign(ids, { WEBHOOK: webhook.uuid, DELIVERY: (await webhook.deliveries())[0].uuid, LONG });
  });

  test.each([
    ['/sign-in', 'Stay signed in'],
    ['/', 'Needs attention'],
    ['/webhooks', 'Failing'],
    ['/webhooks/WEBHOOK', 'Retrying'],
    ['/webhooks/WEBHOOK', 'One real request', 'Test'],
    ['/webhooks/WEBHOOK', 'Its events are kept', 'Pause'],
    ['/webhooks/WEBHOOK', 'will fail as cancelled', 'Cancel deliveries'],
    ['/webhooks/WEBHOOK/edit', 'This event would not be sent'],
    ['/webhooks/new', 'was not saved', 'Create webhook'],
    ['/deliveries?since=2020-01-01T00:00:00Z', 'Answered 500'],
    ['/deliveries?webhook=WEBHOOK', '1 delivery will be sent', 'Replay'],
    ['/deliveries/DELIVERY', 'Attempt 2'],
    ['/events', 'Published'],
    ['/events/view?id=LONG&target=LONG', 'Payload'],
    ['/events/view?id=unwanted', 'This event has no target'],
    ['/events/view?id=unwanted', 'This cannot be undone', 'Erase'],
    ['/event-types', 'Built in'],
    ['/keys', 'Revoke'],
    ['/audit', 'Created a key'],
    ['/reference?search=/events#postEvents', 'Link to this route'],
  ])(
    '%s with "%s" has no serious violation, light or dark, and fits a phone',
    async (...[path, text, button]) => {
      const page = await visit(`${stack.url}/ui${path.replace(/[A-Z]{4,}/g, (name) => ids[name]!)}`, {
        key: /^\/(sign-in|reference)/.test(path) ? undefined : ADMIN,
      });
      await loaded(page);
      if (button) await press(page, button);
      await sees(page, text);
      expect(await faultsOf(page)).toEqual({ light: [], dark: [], tooWide: [] });
    },
  );
});
