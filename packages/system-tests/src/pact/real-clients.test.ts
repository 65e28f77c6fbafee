import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cleanUpList, scratchFolder, startReceiver } from '@hooklane/testkit';
import { useStack } from '../test/stack.ts';
import { e, newPair, pathOf } from './test/broker.ts';
import { runPactTool } from './test/tools.ts';

const ADMIN_KEY = 'an-admin-key-for-the-pact-tests';
const stack = useStack({ env: { HOOKLANE_ADMIN_KEY: ADMIN_KEY } });
const started = cleanUpList();
afterEach(started.run);

async function broker(args: string[], key = ADMIN_KEY) {
  const access = [
    '--broker-base-url',
    stack.url,
    '--broker-token',
    key,
    '--retries',
    '0',
    '--log-level',
    'warn',
  ];
  const { code, output } = await runPactTool('pact-broker', [...args, ...access]);
  expect({ code, output }).toEqual({ code: 0, output: expect.not.stringMatching(/warn|error|⚠|❌/i) });
  return output;
}

function fileWith(pact: object) {
  const file = join(started.add(scratchFolder(), (it) => it.remove()).path, 'pact.json');
  writeFileSync(file, JSON.stringify(pact, null, 2));
  return file;
}

const keyWith = async (...scopes: string[]) =>
  (await stack.api.post('/api-keys').send({ name: 'ci', scopes }).expect(201)).body.key;

test("Pact's command line publishes, and creates, updates, tests and deletes webhooks", async () => {
  const pair = newPair(stack, { consumer: 'Web Shop', provider: 'Prices ü' });
  const publish = [
    'publish',
    fileWith(pair.pact('/a')),
    '-a',
    '1.0+b 1',
    '--branch',
    'feat/x',
    '--tag',
    'dev',
  ];
  expect(await broker(publish, await keyWith('publish'))).toContain(
    'Published the pact between Web Shop (1.0+b 1)',
  );

  const request = [`${stack.receiver.url}/cli`, '-X', 'POST', '--contract-published'];
  await broker(['create-webhook', ...request, '--consumer', pair.consumer, '--provider', pair.provider]);
  expect((await stack.api.get(`${pair.path}/webhooks`)).body._links['pb:webhooks']).toHaveLength(1);
  await broker(['create-webhook', ...request, '--provider-label', 'none']);

  const uuid = ['--uuid', 'a-uuid-of-our-own-choosing'];
  const save = ['create-or-update-webhook', ...request, ...uuid, '--consumer', pair.consumer];
  await broker(save);
  await broker([...save, '--user', 'ci:secret', '-d', '{"branch":"${pactbroker.consumerVersionBranch}"}']);
  await broker(['test-webhook', ...uuid]);
  expect(stack.receiver.requestsTo('/cli')).toMatchObject([
    { text: '{"branch":"feat/x"}', headers: { authorization: `Basic ${btoa('ci:secret')}` } },
  ]);

  await broker(['delete-webhook', ...uuid]);
  await stack.api.get(`/webhooks/${uuid[1]}`).expect(404);
}, 120_000);

test("Pact's command line keeps pacticipants, versions, tags and branches", async () => {
  const { consumer } = newPair(stack);
  const version = ['--pacticipant', consumer, '--version', '1'];
  await broker(['create-or-update-pacticipant', '--name', consumer, '--main-branch', 'trunk']);
  await broker(['create-or-update-version', ...version, '--branch', 'old', '--tag', 'dev']);
  await broker(['create-version-tag', ...version, '--tag', 'prod']);
  await broker(['delete-version-tag', ...version, '--tag', 'dev']);
  await broker(['delete-branch', '--pacticipant', consumer, '--branch', 'old']);
  expect(await broker(['describe-pacticipant', '--name', consumer])).toContain('trunk');
  expect(await broker(['list-pacticipants'])).toContain(consumer);
  const { body } = await stack.api.get(`/pacticipants/${consumer}/versions/1`).expect(200);
  expect(body._embedded).toMatchObject({ branchVersions: [], tags: [{ name: 'prod' }] });
}, 120_000);

test('a changed pact starts the real verifier, whose result becomes a commit status', async () => {
  const pair = newPair(stack, { consumer: 'Front End', provider: 'Back End' });
  const build = await pair.listen({ events: ['contract_content_changed'] });
  const commitStatus = await stack.addWebhook({
    ...pair.scope,
    events: ['provider_verification_published'],
    request: {
      url: `${stack.receiver.url}/repos/shop/front/statuses/\${pactbroker.consumerVersionNumber}`,
      body: {
        state: '${pactbroker.githubVerificationStatus}',
        context:
          '${pactbroker.providerName} on ${pactbroker.providerVersionBranch} (${pactbroker.providerVersionTags})',
        target_url: '${pactbroker.verificationResultUrl}',
      },
    },
  });
  const provider = started.add(await startReceiver(({ path }) => (path === '/a' ? 200 : 404)), (it) =>
    it.close(),
  );
  const key = await keyWith('read', 'publish');

  for (const [commit, path, state] of [
    ['c0ffee1', '/a', 'success'],
    ['c0ffee2', '/b', 'failure'],
  ] as const) {
    await broker(['publish', fileWith(pair.pact(path)), '-a', commit], key);
    const [{ pactUrl }] = await build.heard();
    const { code, output } = await runPactTool('pact-verifier', [
      ...['--broker-url', stack.url, '--webhook-callback-url', pactUrl, '--token', key],
      ...['--provider-name', pair.provider, '--hostname', '127.0.0.1', '--port', String(provider.port)],
      ...['--publish', '--provider-version', 'p1', '--provider-branch', 'main', '--provider-tags', 'ci'],
    ]);
    expect({ passed: code === 0, output }).toEqual({
      passed: state === 'success',
      output: expect.not.stringMatching(/WARN/),
    });

    await commitStatus.settled();
    const [status] = stack.receiver
      .requestsTo(`/repos/shop/front/statuses/${e(commit)}`)
      .map(({ text }) => JSON.parse(text));
    expect(status).toMatchObject({ state, context: 'Back End on main (ci)' });
    const { body } = await stack.api.get(pathOf(status.target_url)).expect(200);
    expect(body).toMatchObject({ success: state === 'success', providerApplicationVersion: 'p1' });
  }
}, 120_000);
