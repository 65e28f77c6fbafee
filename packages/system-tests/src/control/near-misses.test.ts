import { createKey } from '../test/resources.ts';
import { useStack } from '../test/stack.ts';

const stack = useStack({ workers: 0, env: { HOOKLANE_ADMIN_KEY: 'the-admin-key' } });

async function missesOf(event: object, api = stack.api) {
  const { _links } = (await stack.api.post('/events').send(event).expect(202)).body;
  const { pathname, search } = new URL(_links.self.href);
  return (await api.get(`${pathname}/near-misses${search}`).expect(200)).body.nearMisses;
}

test('with no webhook, none came near', async () => {
  expect(await missesOf({ name: 'first' })).toEqual([]);
});

describe('among many webhooks', () => {
  const big = [{ conditions: [{ field: 'payload.amount', operator: 'gt', value: 100 }] }];
  beforeAll(async () => {
    await stack.addWebhook({
      description: 'Invoices',
      target: 'acme',
      events: ['refund.made', 'invoice.paid'],
    });
    await stack.addWebhook({ description: 'Orders', events: ['order.placed'], rules: big, enabled: false });
    await stack.addWebhook({ description: 'Users', events: ['user.created'] });
    for (let n = 0; n < 6; n++) await stack.addWebhook({ target: `other-${n}` });
  });

  test.each([
    [{ name: 'invoice.paid' }, 'Invoices', [/target "acme". This event has no target/]],
    [{ name: 'invoice.paid', target: 'Acme' }, 'Invoices', [/"acme". This event's target is "Acme"/]],
    [
      { name: 'invoice.payed', target: 'acme' },
      'Invoices',
      [/"invoice.payed". The nearest is "invoice.paid"/],
    ],
    [{ name: 'users.created' }, 'Users', [/names "users.created"/]],
    [{ name: 'order.placed', payload: { amount: 200 } }, 'Orders', [/is disabled/]],
    [{ name: 'order.placed', payload: { amount: 2 } }, 'Orders', [/payload.amount gt 100/, /is disabled/]],
  ])('%j came nearest to %s, and every obstacle is named', async (event, description, reasons) => {
    const misses = await missesOf(event);
    expect(misses).toHaveLength(5);
    expect(misses[0]).toMatchObject({
      description,
      matchesNow: false,
      reasons: reasons.map((reason) => expect.stringMatching(reason)),
    });
  });

  test('a webhook that got the event is left out, and one that came too late says so', async () => {
    const [served, disabled] = [{}, { enabled: false }].map((more) =>
      stack.addWebhook({ events: ['late'], ...more }),
    );
    await Promise.all([served, disabled]);
    await missesOf({ id: 'late', name: 'late' });
    await (await disabled!).edit({ enabled: true });
    await stack.addWebhook({ events: ['late'] });
    const { nearMisses } = (await stack.api.get('/events/late/near-misses')).body;
    expect(nearMisses.filter(({ matchesNow }: any) => matchesNow)).toMatchObject([
      { reasons: [expect.stringContaining('enabled after')] },
      { reasons: [expect.stringContaining('created after')] },
    ]);
  });

  test('a tenant hears only of its own webhooks', async () => {
    const { key } = await createKey(stack, ['read'], 'acme');
    expect(await missesOf({ name: 'users.created', target: 'acme' }, stack.as(key))).toMatchObject([
      { description: 'Invoices' },
    ]);
  });
});
