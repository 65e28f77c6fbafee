import { PACT_VARIABLES } from '@hooklane/core';
import { useStack } from '../test/stack.ts';
import { newPair, pathOf } from './test/broker.ts';

const stack = useStack();

const PUBLISHED = 'contract_published';
const CHANGED = 'contract_content_changed';
const REQUIRING = 'contract_requiring_verification_published';

test('a pact is changed when it is the first or differs, and not for whitespace or order', async () => {
  const pair = newPair(stack);
  const { names } = await pair.listen();

  await pair.put('1', pair.pact('/a', '/b')).expect(201);
  expect(await names()).toEqual([PUBLISHED, CHANGED]);
  const reordered = Object.fromEntries(Object.entries(pair.pact('/b', '/a')).reverse());
  await pair.put('2', JSON.stringify(reordered, null, 2)).expect(201);
  expect(await names()).toEqual([PUBLISHED]);
  await pair.put('3', pair.pact('/a')).expect(201);
  expect(await names()).toEqual([PUBLISHED, CHANGED]);
});

test("with the guide's setting off, whitespace is a change", async () => {
  const { url } = await stack.addApi({
    PACT_BROKER_BASE_EQUALITY_ONLY_ON_CONTENT_THAT_AFFECTS_VERIFICATION_RESULTS: 'false',
  });
  const pair = newPair(stack);
  const { heard } = await pair.listen({ events: [CHANGED] });
  for (const [version, indent] of [0, 0, 2].entries()) {
    const body = JSON.stringify(pair.pact('/a'), null, indent);
    const headers = { 'content-type': 'application/json' };
    await fetch(`${url}${pair.path}/version/${version}`, { method: 'PUT', headers, body });
  }
  expect((await heard()).map((sent) => sent.consumerVersionNumber)).toEqual(['0', '2']);
});

test('a tagged version is compared for each tag, an untagged one with the untagged, and a republished one with itself', async () => {
  const pair = newPair(stack);
  const { heard } = await pair.listen({ events: [CHANGED] });
  const steps: [version: string, path: string, tags: string[], changed: boolean][] = [
    ['1', '/a', [], true],
    ['2', '/b', ['dev'], true],
    ['3', '/a', [], false],
    ['4', '/b', ['dev'], false],
    ['5', '/b', ['dev', 'prod'], true],
    ['2', '/b', ['dev'], false],
    ['3', '/c', [], true],
  ];
  for (const [version, path, tags] of steps) await pair.publish(version, pair.pact(path), { tags });
  expect((await heard()).map((sent) => sent.consumerVersionNumber)).toEqual(
    steps.filter((step) => step[3]).map(([version]) => version),
  );
});

test('of builds that publish one new content at the same moment, one changes it', async () => {
  const pair = newPair(stack);
  const { names } = await pair.listen({ events: [CHANGED] });
  await Promise.all(['1', '2', '3', '4', '5', '6'].map((version) => pair.put(version).expect(201)));
  expect(await names()).toEqual([CHANGED]);

  const results = await Promise.all(['1', '2', '3', '4'].map((version) => pair.verify('1', version)));
  expect(results.map(({ headers }) => headers.location!.split('/').at(-1)).sort()).toEqual([
    '1',
    '2',
    '3',
    '4',
  ]);
});

test("a pact requires verification until the head of the provider's main branch has verified its content", async () => {
  const pair = newPair(stack);
  const { heard } = await pair.listen({ events: [REQUIRING] });
  await pair.onBranch('feature', 'p0');
  await pair.publish('1');
  expect(await heard()).toEqual([]);

  await pair.onBranch('main', 'p1');
  await pair.onBranch('main', 'p2');
  await pair.onBranch('feature', 'p3');
  await pair.verify('1', 'p1');
  await pair.publish('2');
  expect(await heard()).toMatchObject([
    {
      providerVersionNumber: 'p2',
      providerVersionBranch: 'main',
      providerVersionDescriptions: 'latest from main branch',
      githubVerificationStatus: 'pending',
    },
  ]);

  await pair.verify('2', 'p2', false);
  await pair.publish('3');
  expect(await heard()).toEqual([]);

  await stack.api.patch(`/pacticipants/${pair.provider}`).send({ mainBranch: 'feature' }).expect(200);
  await pair.publish('4');
  expect(await heard()).toMatchObject([{ providerVersionNumber: 'p3' }]);
});

test('a verification fills the variables, for the consumer version that was fetched', async () => {
  const pair = newPair(stack);
  await pair.publish('1', undefined, { branch: 'feat/"x"', tags: ['dev', 'a&b'] });
  await pair.publish('2');
  await stack.api.put(`/pacticipants/${pair.consumer}/labels/web`).expect(201);
  await stack.api.put(`/pacticipants/${pair.provider}/labels/api`).expect(201);
  await stack.api.put(`/pacticipants/${pair.provider}/versions/9/tags/prod`).expect(201);
  await pair.onBranch('main', '9');
  const { heard, names } = await pair.listen();

  const { headers } = await pair.verify('1', '9', false, { buildUrl: 'https://ci.example/9' });
  const [published, verdict] = await heard();
  expect(Object.keys(published)).toEqual(PACT_VARIABLES);
  expect(published).toEqual({
    consumerName: pair.consumer,
    consumerVersionNumber: '1',
    consumerVersionBranch: 'feat/"x"',
    consumerVersionTags: 'dev, a&b',
    consumerLabels: 'web',
    providerName: pair.provider,
    providerVersionNumber: '9',
    providerVersionBranch: 'main',
    providerVersionTags: 'prod',
    providerLabels: 'api',
    providerVersionDescriptions: '',
    currentlyDeployedProviderVersionNumber: '',
    githubVerificationStatus: 'failure',
    gitlabVerificationStatus: 'failed',
    azureDevOpsVerificationStatus: 'failed',
    bitbucketVerificationStatus: 'FAILED',
    eventName: 'provider_verification_published',
    buildUrl: 'https://ci.example/9',
    pactUrl: expect.stringMatching(/\/pact-version\/[0-9a-f]{40}\/metadata\/[\w-]+$/),
    verificationResultUrl: headers.location,
  });
  expect(verdict).toEqual({ ...published, eventName: 'provider_verification_failed' });

  await pair.verify('2', '9');
  expect(await names()).toEqual(['provider_verification_published', 'provider_verification_succeeded']);
});

test("content that is already verified is not pending, and the main branch's result comes first", async () => {
  const pair = newPair(stack);
  const { heard } = await pair.listen({ events: [PUBLISHED] });
  await pair.publish('1');
  await pair.verify('1', 'elsewhere', false);
  await pair.publish('2');
  await pair.onBranch('main', 'head');
  await pair.verify('1', 'head');
  await pair.verify('1', 'elsewhere', false);
  await pair.publish('3');
  expect((await heard()).map((sent) => sent.githubVerificationStatus)).toEqual([
    'pending',
    'failure',
    'success',
  ]);
});

test('a pact URL keeps serving its content after the version is published again', async () => {
  const pair = newPair(stack);
  const { heard } = await pair.listen({ events: [CHANGED] });
  await pair.publish('1', pair.pact('/a'));
  await pair.publish('1', pair.pact('/b'));
  const [first, second] = await heard();
  expect((await stack.api.get(pathOf(first.pactUrl))).body).toMatchObject(pair.pact('/a'));
  expect((await stack.api.get(pathOf(second.pactUrl))).body).toMatchObject(pair.pact('/b'));
});

test('each side is matched by name, by label or not at all, and a dialect with a body gets a payload', async () => {
  const [pair, other] = [newPair(stack), newPair(stack)];
  await stack.api.put(`/pacticipants/${pair.consumer}/labels/c`).expect(201);
  await stack.api.put(`/pacticipants/${pair.provider}/labels/p`).expect(201);
  const webhooks = [];
  for (const consumer of [pair.scope.consumer, { label: 'c' }, undefined]) {
    for (const provider of [pair.scope.provider, { label: 'p' }, undefined]) {
      webhooks.push(await stack.addWebhook({ consumer, provider, events: [PUBLISHED], dialect: 'standard' }));
    }
  }
  await pair.publish('1');
  await other.publish('1');

  const counts = await Promise.all(webhooks.map(async (webhook) => (await webhook.settled()).length));
  expect(counts).toEqual([1, 1, 1, 1, 1, 1, 1, 1, 2]);
  expect(JSON.parse(webhooks[0]!.requests()[0]!.text).data).toMatchObject({
    consumer: { name: pair.consumer, version: '1' },
    pactUrl: expect.stringContaining(pair.path),
    verification: 'pending',
  });
});
