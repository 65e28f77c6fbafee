import { LIMITS } from '@hooklane/core';
import { cleanUpList, spawnHooklane } from '@hooklane/testkit';
import { useStack } from '../test/stack.ts';
import { interaction, newPair, pathOf } from './test/broker.ts';

const stack = useStack({ workers: 0 });
const started = cleanUpList();
afterEach(started.run);

const publish = (body: object) => stack.api.post('/contracts/publish').send(body);

test("a pact is served with its key order and digits, and without another broker's links", async () => {
  const pair = newPair(stack);
  const kept = '{"interactions":[{"2":1.50,"1":12345678901234567890,"nul":"\\u0000"}]';
  const { headers } = await pair.put('1', `${kept},"_links":{"self":{"href":"elsewhere"}}}`).expect(201);
  const { text } = await stack.api.get(pathOf(headers.location!)).expect(200);
  expect(text.slice(0, kept.length)).toBe(kept);
  expect(text).not.toContain('elsewhere');
  await pair.put('1', {}).expect(200);
});

test('a pact that Windows saved as UTF-16 has the same content', async () => {
  const pair = newPair(stack);
  const content = Buffer.from(`\uFEFF${JSON.stringify(pair.pact('/ü'))}\r\n`, 'utf16le').toString('base64');
  await pair.publish('1', pair.pact('/ü'));
  const { body } = await publish(pair.release('2', { contracts: [pair.contract({}, { content })] })).expect(
    200,
  );
  expect(body.notices).toContainEqual({ type: 'info', text: '  Events: contract_published' });
});

test('builds that merge into one version at the same moment lose no interaction', async () => {
  const pair = newPair(stack);
  const merging = (path: string) => ({
    contracts: [pair.contract(pair.pact(path), { onConflict: 'merge' })],
  });
  // Enough that some are overtaken on every try, and merge under the lock.
  const others = Array.from({ length: 14 }, (_, index) => `/${index}`);
  await Promise.all(['/b', ...others].map((path) => publish(pair.release('1', merging(path))).expect(200)));
  const { body } = await stack.api
    .patch(`${pair.path}/version/1`)
    .send({ interactions: [interaction('/b', 404)] })
    .expect(200);
  expect(new Set(body.interactions)).toEqual(
    new Set([interaction('/b', 404), ...others.map((path) => interaction(path))]),
  );
});

test('a bad publication names every fault and stores nothing', async () => {
  const pair = newPair(stack);
  const contracts = [
    pair.contract(pair.pact('/fine')),
    pair.contract('{"a":1,}'),
    pair.contract({}, { content: '{}' }),
    pair.contract({ provider: { name: 'Other' } }, { consumerName: 'Else', specification: 'oas' }),
    pair.contract('[]', { providerName: '..' }),
    7,
  ];
  const { body } = await publish(pair.release('', { tags: ['a\nb'], contracts })).expect(400);
  expect(body.errors).toMatchObject({
    pacticipantVersionNumber: ['is missing'],
    'tags.0': ['cannot contain control characters'],
    'contracts.1.content': [expect.stringContaining('line 1, column 8')],
    'contracts.2.content': ['cannot be read. It is not base64'],
    'contracts.3.specification': ['must be one of: pact'],
    'contracts.3.consumerName': ['must match the pacticipantName'],
    'contracts.3.content': [`names the provider "Other", but is published for "${pair.provider}"`],
    'contracts.4.providerName': ['cannot be . or .., which no URL can hold'],
    'contracts.5': ['must be an object'],
  });
  await pair
    .put('v'.repeat(256))
    .expect(400, { errors: { version: ['cannot be longer than 255 characters'] } });
  await stack.api.get(`/pacticipants/${pair.consumer}`).expect(404);
});

test('a verification is served as it was published, and a bad one is refused', async () => {
  const pair = newPair(stack);
  const { _links } = (await pair.put('1')).body;
  const path = pathOf(_links['pb:publish-verification-results'].href);
  const errors = { success: ['must be boolean'], providerApplicationVersion: ['is missing'] };
  await stack.api.post(path).send({ success: 'yes' }).expect(400, { errors });

  const text = '{"success":true,"providerApplicationVersion":1.10,"testResults":[{"ok":true}]}';
  const { body, headers } = await stack.api.post(path).type('json').send(text).expect(201);
  expect(body).toMatchObject({
    success: true,
    providerApplicationVersion: '1.10',
    testResults: [{ ok: true }],
  });
  await stack.api.get(pathOf(headers.location!)).expect(200, body);
  await stack.api.get(pathOf(headers.location!).replace(/1$/, 'latest')).expect(200, body);
  await stack.api
    .post(path.replace(/[0-9a-f]{40}/, 'unknown'))
    .type('json')
    .send(text)
    .expect(404);
});

test('a pact of 20 MiB is published, merged and served within a heap of 256 MB, and a larger one is refused', async () => {
  const api = spawnHooklane(['api'], { ...stack.env, NODE_OPTIONS: '--max-old-space-size=256' });
  const url = await started.add(api, (it) => it.stop()).ready();
  const send = (method: string, path: string, body: string) =>
    fetch(url + path, { method, body, headers: { 'content-type': 'application/json' } });

  // Text outside Latin-1 doubles the memory that the whole pact takes, and empty objects cost the most if parsed.
  const pair = newPair(stack);
  const ordinary = Array.from({ length: 5000 }, (_, index) => interaction(`/価格/${index}`));
  const head = `${JSON.stringify({ interactions: ordinary }).slice(0, -2)},{"body":[${'{},'.repeat(1_000_000)}"`;
  const pact = `${head}${'x'.repeat(LIMITS.pactBytes - Buffer.byteLength(head) - 5)}"]}]}`;
  const release = (content: string) =>
    JSON.stringify(pair.release('1', { contracts: [pair.contract(content, { onConflict: 'merge' })] }));

  const changed = pact.replace('xx', 'yy');
  const put = await send('PUT', `${pair.path}/version/1`, pact);
  expect([put.status, (await put.text()).startsWith(pact.slice(0, -1))]).toEqual([201, true]);
  expect((await send('POST', '/contracts/publish', release(changed))).status).toBe(200);
  expect((await (await fetch(`${url}${pair.path}/latest`)).text()).startsWith(changed.slice(0, -1))).toBe(
    true,
  );
  const refused = await send('POST', '/contracts/publish', release(`${pact} `));
  expect([refused.status, await refused.json()]).toEqual([
    413,
    { error: 'The pact is larger than the limit of 20 MiB' },
  ]);
}, 240_000);
