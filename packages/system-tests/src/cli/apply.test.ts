import { useStack } from '../test/stack.ts';
import { useCommands } from './test/commands.ts';

const stack = useStack({ workers: 0 });
const { run, json, file } = useCommands(stack);
const apply = (...files: string[]) => json(['webhooks', 'apply', ...files]);
const results = (applied: any[]) => applied.map(({ result }) => result);
const count = async () => (await stack.api.get('/webhooks?embed=true')).body._embedded.webhooks.length;

test('definitions without a uuid find their webhooks again, in any format and encoding', async () => {
  const { url } = stack.receiver;
  const yaml = `description: Café\nevents: [a]\nrequest:\n  url: ${url}/a\n---\nevents: [b]\nrequest: {url: "${url}/b"}\n`;
  const first = await apply(file('a.yaml', yaml));
  expect(results(first)).toEqual(['created', 'created']);

  const windows = Buffer.from(`\uFEFF${yaml.replaceAll('\n', '\r\n')}`, 'utf16le');
  expect(await json(['webhooks', 'apply'], { input: windows })).toEqual(
    first.map((item: any) => ({ ...item, result: 'unchanged' })),
  );

  const edited = [
    { request: { url: `${url}/moved` }, events: ['a'], description: 'Café' },
    { request: { url: `${url}/b`, password: 'p', username: 'u' }, events: ['b'] },
    { request: { url: `${url}/b` }, events: ['c'] },
  ];
  expect(results(await apply(file('a.json', `\uFEFF${JSON.stringify(edited)}`)))).toEqual([
    'updated',
    'updated',
    'created',
  ]);
  expect(results(await apply('a.json'))).toEqual(['unchanged', 'updated', 'unchanged']);
  expect(await count()).toBe(3);
});

test('digits and key order survive YAML, and a round trip through list --json', async () => {
  const body = '{"b":12345678901234567890,"1":1.10}';
  const [{ uuid }] = await apply(
    file(
      'big.yaml',
      `{description: Big, events: [a], request: {url: "${stack.receiver.url}", body: ${body}}}`,
    ),
  );
  const { stdout } = await run(['webhooks', 'list', '--search', uuid, '--json']);
  expect(await json(['webhooks', 'apply', '-'], { input: stdout })).toMatchObject([
    { uuid, result: 'unchanged' },
  ]);
  expect((await stack.api.get(`/webhooks/${uuid}`)).text).toContain(`"body":${body}`);
});

test('one bad definition keeps all from being saved, and each fault is named', async () => {
  const before = await count();
  const good = { description: 'Good', events: ['a'], request: { url: stack.receiver.url } };
  const input = JSON.stringify([good, { events: ['a'], request: {} }, good, { ...good, uuid: 'short' }]);
  const { code, stdout, stderr } = await run(['webhooks', 'apply'], { input });
  expect([code, stdout]).toEqual([2, '']);
  expect(stderr.trim().split('\n')).toEqual([
    expect.stringMatching(/^error: standard input, definition 2: request\.url /),
    expect.stringMatching(/definition 3: It is the same webhook as standard input, definition 1/),
    expect.stringMatching(/definition 4: uuid: .* 16 or more/),
  ]);
  expect(await json(['webhooks', 'apply', '--dry-run'], { input: JSON.stringify(good) })).toMatchObject([
    { result: 'would-create' },
  ]);
  expect(await count()).toBe(before);
});

test('two tenants may apply the same file', async () => {
  file(
    'tenant.json',
    JSON.stringify({ description: 'Mine', events: ['a'], request: { url: stack.receiver.url } }),
  );
  for (const target of ['acme', 'globex']) {
    const { key } = (await stack.api.post('/api-keys').send({ name: target, scopes: ['manage'], target }))
      .body;
    expect(
      results(await json(['webhooks', 'apply', 'tenant.json'], { env: { HOOKLANE_API_KEY: key } })),
    ).toEqual(['created']);
  }
});

test.each([
  ['comma.json', '{\n"a": 1,\n}', 'Invalid JSON at line 3'],
  [
    'latin.yaml',
    Buffer.from('a: 1\nb: é', 'latin1'),
    'The text is not valid UTF-8 (line 2): save it as UTF-8\n',
  ],
  ['empty.yaml', '# nothing\n', 'It holds no definition'],
])('%s is refused with its cause', async (name, content, cause) => {
  expect(await run(['webhooks', 'apply', file(name, content)])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(`error: ${name}: ${cause}`),
  });
});

test('a definition that looks mistaken is applied with a warning, which a dry run gives too', async () => {
  const input = `{"events": ["a"], "events": ["b"], "request": {"url": "${stack.receiver.url}"}}`;
  expect(await run(['webhooks', 'apply', '--dry-run'], { input })).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/^warning: standard input: events is given twice.*\n$/),
  });
  for (const result of ['created', 'unchanged']) {
    expect(await json(['webhooks', 'apply'], { input })).toMatchObject([
      { result, warnings: { events: [expect.any(String)] } },
    ]);
  }
});
