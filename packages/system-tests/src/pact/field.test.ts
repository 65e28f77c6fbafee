import { rawRequest } from '@hooklane/testkit';
import { useStack } from '../test/stack.ts';
import { newPair } from './test/broker.ts';

const stack = useStack({ env: { HOOKLANE_TRUST_PROXY: '1' } });

const REQUIRING = 'contract_requiring_verification_published';

describe("a commit's last status is its true one", () => {
  /** The receiver refuses the first `failures` calls, and none is retried before `meanwhile` has ended. */
  async function statusesAfter(
    failures: number,
    meanwhile: (pair: ReturnType<typeof newPair>) => Promise<unknown>,
  ) {
    const pair = newPair(stack);
    const webhook = await pair.listen({
      events: ['contract_published', 'provider_verification_published'],
      delivery: { retrySchedule: [0.2, 0.2, 0.2] },
    });
    let happened: Promise<unknown> | undefined;
    webhook.handler = async () => (await (happened ??= meanwhile(pair)), failures-- > 0 ? 502 : 200);
    await pair.publish('1');
    await webhook.received();
    await happened;
    return (await webhook.heard()).map((sent) => sent.githubVerificationStatus);
  }

  test('when the verification comes before the retry of pending', async () => {
    expect(await statusesAfter(1, (pair) => pair.verify('1', 'a'))).toEqual([
      'pending',
      'pending',
      'success',
    ]);
  });

  test('when a failed verification is run again meanwhile', async () => {
    const verifyTwice = (pair) => pair.verify('1', 'a', false).then(() => pair.verify('1', 'b'));
    expect(await statusesAfter(2, verifyTwice)).toEqual([...Array(3).fill('pending'), 'failure', 'success']);
  });

  test('when pending never gets through', async () => {
    expect(await statusesAfter(4, (pair) => pair.verify('1', 'a', false))).toEqual([
      ...Array(4).fill('pending'),
      'failure',
    ]);
  });

  test('and a commit whose status is refused holds up no other', async () => {
    const pair = newPair(stack);
    const webhook = await pair.listen({
      events: ['contract_published'],
      delivery: { retrySchedule: [3600] },
    });
    webhook.handler = ({ text }) => (JSON.parse(text).consumerVersionNumber === '1' ? 502 : 200);
    await pair.publish('1');
    await webhook.received();
    await pair.publish('2');
    await webhook.received(2);
    expect(JSON.parse(webhook.requests()[1]!.text).consumerVersionNumber).toBe('2');
  });
});

describe('a test names the versions that the real event would', () => {
  async function tested(pair: ReturnType<typeof newPair>, ...events: string[]) {
    const { href, heard } = await pair.listen({ events });
    await stack.api.post(`${href}/execute`).expect(200);
    const [sent] = await heard();
    return [sent.consumerVersionNumber, sent.providerVersionNumber, sent.githubVerificationStatus];
  }

  test('the head of the main branch, whoever has verified the pact', async () => {
    const pair = newPair(stack);
    await pair.publish('1');
    await pair.onBranch('side', 'aside');
    await pair.verify('1', 'aside');
    expect(await tested(pair, REQUIRING)).toEqual(['1', expect.stringMatching(/^aaaabbbb/), 'pending']);
    await pair.onBranch('main', 'old');
    await pair.onBranch('main', 'head');
    expect(await tested(pair, REQUIRING)).toEqual(['1', 'head', 'pending']);
    await pair.verify('1', 'old');
    expect(await tested(pair, 'contract_*')).toEqual(['1', 'head', 'pending']);
  });

  test('a result of the kind that the webhook gets, with the pact that it verified', async () => {
    const pair = newPair(stack);
    await pair.publish('1');
    await pair.verify('1', 'broken', false);
    await pair.publish('2', pair.pact('/b'));
    await pair.verify('2', 'mended');
    await pair.publish('3', pair.pact('/unverified'));
    expect(await tested(pair, 'provider_verification_failed')).toEqual(['1', 'broken', 'failure']);
    expect(await tested(pair, 'provider_verification_succeeded')).toEqual(['2', 'mended', 'success']);
    expect(await tested(pair, 'contract_published', 'provider_verification_published')).toEqual([
      '2',
      'mended',
      'success',
    ]);
  });
});

test('the answer to a publisher says why no verification was asked for', async () => {
  const pair = newPair(stack);
  const reason = async () =>
    (await pair.publish('1')).body.notices.find(({ text }: any) => text.includes(`No ${REQUIRING}`))?.text;
  expect(await reason()).toContain(`${pair.provider} has no version on a main branch yet`);
  await pair.onBranch('side', 'aside');
  expect(await reason()).toContain('has no version on a main branch yet');
  await stack.api.patch(`/pacticipants/${pair.provider}`).send({ mainBranch: 'trunk' }).expect(200);
  expect(await reason()).toContain('has no version on its main branch, trunk');
  await pair.onBranch('trunk', 'head');
  expect(await reason()).toBeUndefined();
  await pair.verify('1', 'head');
  expect(await reason()).toContain('head, the latest version on trunk, has already verified');
});

describe('links behind a proxy', () => {
  const selfAt = async (url: string, headers: object) =>
    JSON.parse(
      (
        await rawRequest(url, {
          path: '/',
          headers: { host: 'localhost', accept: 'application/json', ...headers },
        })
      ).text,
    )._links.self.href;

  test.each([
    [
      { 'x-forwarded-scheme': 'https', 'x-forwarded-ssl': 'on', 'x-forwarded-port': '443' },
      'https://localhost/',
    ],
    [{ 'x-forwarded-scheme': 'https' }, 'https://localhost/'],
    [
      { 'x-forwarded-ssl': 'On', 'x-forwarded-proto': 'http', 'x-forwarded-port': '80' },
      'https://localhost/',
    ],
    [{ 'x-forwarded-proto': 'HTTPS, http', 'x-forwarded-port': '8443' }, 'https://localhost:8443/'],
    [{ 'x-forwarded-host': 'hooks.test:81, inner', 'x-forwarded-port': '82' }, 'http://hooks.test:81/'],
    [{ forwarded: 'for=192.0.2.1;Proto=https;host="hooks.test", proto=http' }, 'https://hooks.test/'],
    [
      { 'x-forwarded-ssl': 'off', 'x-forwarded-scheme': 'javascript', 'x-forwarded-port': '1/x' },
      'http://localhost/',
    ],
  ])('follow %j', async (headers, href) => expect(await selfAt(stack.url, headers)).toBe(href));

  test('ignore a proxy that is not trusted', async () => {
    const { url } = await stack.addApi({ HOOKLANE_TRUST_PROXY: '0' });
    const headers = { 'x-forwarded-scheme': 'https', 'x-forwarded-ssl': 'on', forwarded: 'host=hooks.test' };
    expect(await selfAt(url, headers)).toBe('http://localhost/');
  });
});
