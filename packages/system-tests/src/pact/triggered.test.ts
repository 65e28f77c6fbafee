import { waitFor } from '@hooklane/testkit';
import { useStack } from '../test/stack.ts';
import { e, HAL, newPair, pathOf } from './test/broker.ts';

const stack = useStack({ env: { PACT_BROKER_WEBHOOK_RETRY_SCHEDULE: '600 600' } });

const get = async (path: string) => (await stack.api.get(path).expect(200).expect('content-type', HAL)).body;

const item = (eventName: string, webhook: { href: string }) => ({
  name: 'POST 127.0.0.1',
  status: 'success',
  attemptsMade: 1,
  attemptsRemaining: 0,
  triggerType: 'resource_creation',
  eventName,
  triggeredAt: expect.stringMatching(/:\d\d\+00:00$/),
  _links: {
    'pb:logs': {
      href: expect.stringMatching(/\/logs$/),
      title: 'Webhook execution logs',
      name: 'POST 127.0.0.1',
    },
    'pb:webhook': { href: stack.url + webhook.href, title: 'Webhook', name: 'POST 127.0.0.1' },
  },
});

test('a publication and a verification each list their own deliveries, newest first', async () => {
  const pair = newPair(stack);
  const webhook = await pair.listen();
  await pair.publish('1');
  await pair.publish('10');
  const ofVerification = `${pathOf((await pair.verify('1', '1')).headers.location!)}/triggered-webhooks`;
  const ofPact = `${pair.path}/version/1/triggered-webhooks`;
  await webhook.settled();

  expect(await get(ofPact)).toMatchObject({
    _embedded: {
      triggeredWebhooks: [item('contract_content_changed', webhook), item('contract_published', webhook)],
    },
    _links: {
      self: {
        title: `Webhooks triggered by the publication of the pact between ${pair.consumer} (1) and ${pair.provider}`,
        href: stack.url + ofPact,
      },
    },
  });
  expect(await get(ofVerification)).toMatchObject({
    _embedded: {
      triggeredWebhooks: ['succeeded', 'published'].map((end) =>
        item(`provider_verification_${end}`, webhook),
      ),
    },
    _links: { self: { title: 'Webhooks triggered by the publication of verification result 1' } },
  });
  const { next } = (await get(`${ofPact}?limit=1`))._links;
  const { _embedded } = await get(next.href.slice(stack.url.length));
  expect(_embedded.triggeredWebhooks).toMatchObject([{ eventName: 'contract_published' }]);
  await stack.api.get(`${pair.path}/version/2/triggered-webhooks`).expect(404);
  await stack.api.get(ofVerification.replace('results/1', 'results/99999999999')).expect(404);
});

test('the status has the latest delivery of each webhook, and links the logs of those that fail', async () => {
  const pair = newPair(stack);
  const path = `${pair.path}/webhooks/status`;
  await stack.api.get(path).expect(404);
  const events = ['contract_published'];
  const [good, bad, deleted] = [
    await pair.listen({ events }),
    await pair.listen({ events }),
    await pair.listen(),
  ];
  bad.handler = () => 500;
  await pair.publish('1');
  await pair.publish('2');
  await stack.api.delete(deleted.href).expect(204);

  const status = await waitFor(async () => {
    const found = await get(path);
    return !found.summary.notRun && found;
  });
  expect(status.summary).toEqual({ successful: 1, failed: 0, retrying: 1 });
  const listed = status._embedded.triggeredWebhooks.sort((a: any, b: any) =>
    b.status.localeCompare(a.status),
  );
  const retrying = { ...item('contract_published', bad), status: 'retrying', attemptsRemaining: 2 };
  expect(listed).toMatchObject([item('contract_published', good), retrying]);
  const logs = listed[1]._links['pb:logs'].href;
  const { consumer, provider } = pair;
  expect(status._links).toEqual({
    self: { title: 'Webhooks status', href: stack.url + path },
    'pb:error-logs': [{ title: 'Error logs', name: 'POST 127.0.0.1', href: logs }],
    'pb:pact-webhooks': {
      title: `Webhooks for the pact between ${consumer} and ${provider}`,
      href: `${stack.url}${pair.path}/webhooks`,
    },
    'pb:pact-version': {
      title: 'Pact',
      name: `Pact between ${consumer} (2) and ${provider}`,
      href: `${stack.url}${pair.path}/version/2`,
    },
    'pb:consumer': { title: 'Consumer', name: consumer, href: `${stack.url}/pacticipants/${consumer}` },
    'pb:provider': { title: 'Provider', name: provider, href: `${stack.url}/pacticipants/${provider}` },
  });
  await stack.api
    .get(pathOf(logs))
    .accept('application/hal+json')
    .expect('content-type', 'text/plain;charset=utf-8')
    .expect(200, /INFO: HTTP\/1.1 500 [^]*INFO: Retrying webhook in 600 seconds\n$/);
});

function linksIn(value: any): string[] {
  if (typeof value !== 'object' || value === null) return [];
  return typeof value.href === 'string' ? [value.href] : Object.values(value).flatMap(linksIn);
}

test.each([
  ['a b/c?d#e%20&f+"g"{h}\\', '価格 Сервис 🎉', 'v 1/2+ü%'],
  ['status', 'label', 'latest'],
])('every link resolves for consumer %j, provider %j and version %j', async (consumer, provider, text) => {
  const pair = newPair(stack, { consumer, provider });
  await stack.api.put(`/pacticipants/${e(provider)}/labels/${e(text)}`).expect(201);
  const webhook = await pair.listen();
  const labelled = await pair.listen({ provider: { label: text } });
  const published = await pair.publish(text, undefined, { branch: text, tags: [text] });
  await pair.verify(text, text);
  const sent = (await webhook.heard()).at(-1);
  expect(sent).toMatchObject({ consumerName: consumer, providerName: provider, consumerVersionNumber: text });

  const starts = [
    ...[labelled.href, `/webhooks/consumer/${e(consumer)}`, `/webhooks/provider/${e(provider)}`],
    ...[
      `${pair.path}/latest`,
      `${pair.path}/latest/${e(text)}`,
      `/pacticipants/${e(consumer)}/branches/${e(text)}`,
    ],
  ].map((path) => stack.url + path);
  const index = linksIn(await get('/')).filter((href) => !href.endsWith('.json'));
  const hrefs = new Set([
    ...starts,
    ...index,
    sent.pactUrl,
    sent.verificationResultUrl,
    ...linksIn(published.body),
  ]);
  const values: any = { rel: 'webhooks', uuid: webhook.uuid, pacticipant: consumer, consumer, provider };

  for (const href of hrefs) {
    // A template in a pacticipant's own links may name something that only another pacticipant has.
    if (/\/pacticipants\/[^{]+\/.*\{/.test(href)) continue;
    const path = href.slice(stack.url.length).replace(/\{(\w+)\}/g, (_, name) => e(values[name] ?? text));
    const takesPost = /\/(execute|verification-results|contracts\/publish)$/.test(path);
    const { status, body } = await stack.api[takesPost ? 'options' : 'get'](path);
    expect([path, status]).toEqual([path, 200]);
    // The collections of everything would lead to the other tests' resources.
    if (!['/webhooks', '/pacticipants'].includes(path)) for (const link of linksIn(body)) hrefs.add(link);
  }
  expect(hrefs.size).toBeGreaterThan(50);
});
