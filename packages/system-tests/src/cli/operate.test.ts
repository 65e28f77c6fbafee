import { openDatabase } from '@hooklane/store';
import { builtCommand, freePort, startTcpProxy, waitFor } from '@hooklane/testkit';
import { useStack } from '../test/stack.ts';
import { useCommands } from './test/commands.ts';

const stack = useStack({ env: { HOOKLANE_ADMIN_KEY: 'an-admin-key-that-is-long-enough' } });
const { run, json, file, spawn } = useCommands(stack);

test('call sends the event and its flags once, and its exit code says how that went', async () => {
  const webhook = await stack.addWebhook({ dialect: 'phabricator', target: 'acme' });
  const payload = '{"object": {"type": "TASK", "phid": "PHID-TASK-1"}}';
  expect(await json(['call', webhook.uuid, 'task.edited', '--payload', payload, '--silent'])).toMatchObject({
    success: true,
  });
  webhook.handler = () => 500;
  expect(await run(['call', webhook.uuid, '--secure'])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('500'),
  });
  expect(webhook.requests().map(({ text }) => JSON.parse(text))).toMatchObject([
    { object: { phid: 'PHID-TASK-1' }, action: { test: true, silent: true, secure: false } },
    { action: { test: true, silent: false, secure: true } },
  ]);
});

test('a failure can be found, read, retried and replayed', async () => {
  const webhook = await stack.addWebhook({ delivery: { retrySchedule: [] } }, (_request, response) =>
    response.writeHead(500).end('out of ink'),
  );
  for (const n of [1, 2, 3]) await webhook.publish({ n });
  await webhook.settled(3);
  const filter = ['--webhook', webhook.uuid, '--status', 'failure', '--since', '1h'];
  const listed = await json(['deliveries', 'list', ...filter, '--limit', '2']);
  expect(listed).toHaveLength(2);
  const { stdout } = await run(['deliveries', 'show', listed[0].uuid]);
  expect(stdout).toMatch(/Status +failure[^]*"n": 3[^]*Attempt 1 [^]*> POST [^]*< 500 [^]*< out of ink/);

  webhook.handler = () => 200;
  await json(['retry', listed[0].uuid]);
  expect(await json(['replay', webhook.uuid, '--dry-run'])).toEqual({ count: 2 });
  expect((await run(['replay', webhook.uuid])).stdout).toBe('Queued 2 deliveries again.\n');
  await waitFor(async () => (await webhook.deliveries()).every(({ status }) => status === 'success'));
});

test("nobody's control characters reach the terminal, and JSON keeps their value", async () => {
  const text = 'red\u001b[31m\u009b2J\u202e\rover';
  const webhook = await stack.addWebhook({ description: 'two\nlines\u202e' }, (_request, response) =>
    response.end(text),
  );
  await webhook.publish({ text });
  const [{ uuid }] = await webhook.settled();
  const commands = [
    ['webhooks', 'list'],
    ['deliveries', 'show', uuid],
    ['call', webhook.uuid],
    ['deliveries', 'show', uuid, '--json'],
  ];
  const printed = (await Promise.all(commands.map((args) => run(args)))).map(({ stdout }) => stdout);
  for (const output of printed) {
    expect(output).toContain('\\u202e');
    expect(output.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
  }
  expect(JSON.parse(printed[3]!).payload).toEqual({ text });
});

test('tail follows a delivery to its end, through an outage, and repeats nothing', async () => {
  const webhook = await stack.addWebhook({ delivery: { retrySchedule: [3600] } });
  await webhook.publish({}, { id: 'before' });
  await webhook.settled();
  const proxy = await startTcpProxy(stack.url);
  const tail = spawn([
    'deliveries',
    'tail',
    '--webhook',
    webhook.uuid,
    '--status',
    'retrying,success',
    '--json',
    '--url',
    proxy.url,
  ]);
  try {
    await tail.waitForOutput(/"before"/);
    webhook.handler = () => 500;
    await webhook.publish({}, { id: 'after' });
    await tail.waitForOutput(/"retrying".*\n/);
    proxy.refuse();
    await tail.waitForOutput(/Still trying/);
    webhook.handler = () => 200;
    await stack.api.post(`/triggered-webhooks/${tail.logs()[1]!.uuid}/retry`).expect(202);
    proxy.restore();
    await tail.waitForOutput(/"success".*"after".*\n/);
    expect(tail.logs().map(({ eventId, status }) => `${eventId} ${status}`)).toEqual([
      'before success',
      'after retrying',
      'after success',
    ]);
  } finally {
    await tail.stop();
    await proxy.close();
  }
});

test('tail sees an old delivery being sent again', async () => {
  const webhook = await stack.addWebhook();
  await webhook.publish({}, { id: 'old' });
  const [{ uuid }] = await webhook.settled();
  const db = openDatabase({ url: stack.databaseUrl, poolSize: 1 });
  await db
    .query(`UPDATE deliveries SET created_at = created_at - interval '1 day' WHERE uuid = $1`, [uuid])
    .finally(db.close);
  await webhook.publish({}, { id: 'new' });
  await webhook.settled(2);
  const tail = spawn([
    'deliveries',
    'tail',
    '--webhook',
    webhook.uuid,
    '--status',
    'success',
    '--lines',
    '1',
    '--json',
  ]);
  try {
    await tail.waitForOutput(/"new"/);
    await stack.api.post(`/triggered-webhooks/${uuid}/retry`).expect(202);
    await tail.waitForOutput(/"attemptsMade":2.*"old"/);
    await stack.api.post(`${webhook.href}/replay`).send({ status: 'success' }).expect(202);
    await tail.waitForOutput(/"attemptsMade":3.*"old"/);
  } finally {
    await tail.stop();
  }
});

test('an event that matched nothing is explained, and a webhook says how it is paused', async () => {
  const { uuid } = await stack.addWebhook({ target: 'acme', events: ['parcel.sent'] });
  await json(['publish', 'parcel.sent', '--id', 'lost', '--ordering-key', 'box-7']);
  expect((await run(['events', 'show', 'lost'])).stdout).toMatch(
    new RegExp(`Ordering key +box-7[^]*no delivery.\n${uuid} .*\n .*This event has no target`),
  );
  const { pausedUntil } = await json(['webhooks', 'pause', uuid, '--until', '2h']);
  expect(Math.round((Date.parse(pausedUntil) - Date.now()) / 3_600_000)).toBe(2);
  expect((await run(['webhooks', 'get', uuid])).stdout).toMatch(/State +paused \(by hand, until 2/);
});

test('a new key works from .env, within its scopes, until it is revoked', async () => {
  const { id, key } = await json(['keys', 'create', 'ci', '--scopes', 'publish']);
  file('.env', Buffer.from(`\uFEFFHOOKLANE_API_KEY=${key}\r\n`, 'utf16le'));
  const fromFile = { env: { HOOKLANE_API_KEY: undefined } };
  expect(await json(['doctor'], fromFile)).toContainEqual({
    check: 'access',
    status: 'ok',
    detail: 'As ci, with publish',
  });
  expect(await run(['keys', 'list'], fromFile)).toMatchObject({
    code: 4,
    stderr: expect.stringContaining('"admin"'),
  });
  await json(['keys', 'revoke', id]);
  expect(await run(['publish', 'a'], fromFile)).toMatchObject({
    code: 4,
    stderr: expect.stringContaining('HOOKLANE_API_KEY'),
  });
});

test.each([
  [2, 'webhooks lst', 'Did you mean list?'],
  [2, 'deliveries list --since yesterday', 'an age such as'],
  [2, 'publish events.jsonl', 'put --file before it'],
  [2, 'publish --file missing.jsonl', 'there is no such file'],
  [2, 'doctor --url localhost:9292', 'must start with http://'],
  [3, 'webhooks delete nobody', 'No webhook'],
  [5, 'webhooks list --url CLOSED', 'Is Hooklane running'],
])('exit code %i, and one line, for: %s', async (code, line, message) => {
  const result = await run(line.replace('CLOSED', `http://127.0.0.1:${await freePort()}`).split(' '));
  expect(result).toEqual({ code, stdout: '', stderr: expect.stringMatching(/^error: .*\n$/) });
  expect(result.stderr).toContain(message);
});

test("a remote command loads none of the server's libraries", async () => {
  const hooks = `export function resolve(name, context, next) {
    if (/^(?!node:|file:)\\w/.test(name)) process.getBuiltinModule('fs').writeSync(2, name + '\\n');
    return next(name, context);
  }`;
  const register = `import { register } from 'node:module'; register('./${file('hooks.mjs', hooks)}', import.meta.url);`;
  const [node, script] = builtCommand();
  const command = [node!, '--no-warnings', '--import', `./${file('register.mjs', register)}`, script!];
  const { code, stderr } = await run(['keys', 'list', '--json'], { command });
  expect(code).toBe(0);
  expect([...new Set(stderr.trim().split('\n'))].sort()).toEqual(['commander', 'iconv-lite', 'jsonc-parser']);
});

test('doctor fails once no worker is alive', async () => {
  await stack.stopWorkers();
  expect(await run(['doctor'])).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/^ok +api [^]*^fail +workers +None is alive/m),
  });
});
