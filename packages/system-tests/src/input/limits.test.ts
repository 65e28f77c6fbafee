import { gzipSync } from 'node:zlib';
import { acceptedShapes, prepareLimitCases, rawRequest, refusals } from '@hooklane/testkit';
import { useCappedApi } from './test/capped-api.ts';

const capped = useCappedApi();
beforeAll(() => prepareLimitCases(capped.url, capped.receiver.url));

const namesOf = (cases: { name: string }[]) => cases.map(({ name }, index) => [name, index] as const);

test.each(namesOf(refusals('')))('refuses %s, and says why', async (_, index) => {
  const { request, status, says } = refusals(capped.receiver.url)[index]!;
  expect(await rawRequest(capped.url, request())).toMatchObject({
    status,
    text: expect.stringContaining(says),
  });
});

test.each(namesOf(acceptedShapes('')))('takes %s, just inside the limit', async (_, index) => {
  const { status, text } = await rawRequest(
    capped.url,
    acceptedShapes(capped.receiver.url)[index]!.request(1),
  );
  expect([status < 300, text.slice(0, 200)]).toEqual([
    true,
    expect.stringMatching(/"duplicate":false|"request":|"interactions":/),
  ]);
});

test('takes an event of exactly 1 MiB, however it travels', async () => {
  const body = `${'{"name":"a","payload":"'.padEnd(1024 * 1024 - 2, 'a')}"}`;
  for (const form of [
    { body },
    { body, chunked: true },
    { body: gzipSync(body), headers: { 'content-encoding': 'gzip' } },
  ]) {
    expect(await rawRequest(capped.url, { path: '/events', ...form })).toMatchObject({ status: 202 });
  }
});

test('an event that is too much for the rules takes no neighbour with it', async () => {
  const publish = (payload: string) => capped.api.post('/events').send({ name: 'searched', payload });
  const answers = await Promise.all(['ab1', 'a'.repeat(500_000), 'ab2'].map(publish));
  expect(answers.map(({ status, body }) => [status, body.deliveries])).toEqual([
    [202, 1],
    [413, undefined],
    [202, 1],
  ]);
});
