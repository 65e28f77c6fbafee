import { builtCommand, describeWith, startTcpProxy, waitFor } from '@hooklane/testkit';
import { useStack } from '../test/stack.ts';
import { useCommands } from './test/commands.ts';

const stack = useStack();
const { run, json, file, spawn } = useCommands(stack);
const lines = (...events: unknown[]) =>
  events.map((event) => (typeof event === 'string' ? event : JSON.stringify(event))).join('\n');

test('one event keeps its digits, and its id makes it safe to repeat', async () => {
  const webhook = await stack.addWebhook();
  const args = ['publish', webhook.event, '--id', 'once', '--payload'];
  const input = Buffer.from('\uFEFF{"n": 12345678901234567890}\r\n', 'utf16le');
  expect(await json([...args, '@-'], { input })).toMatchObject({ id: 'once', deliveries: 1 });
  expect((await webhook.received())[0]!.text).toContain('{"n":12345678901234567890}');
  expect((await run([...args, '{"n":12345678901234567890}'])).stdout).toContain('published before');
  expect(await run([...args, '{}'])).toMatchObject({
    code: 6,
    stderr: expect.stringContaining('other content'),
  });
});

test('bad lines are named, the rest is published, and a mended file repeats nothing', async () => {
  const webhook = await stack.addWebhook();
  const good = { name: webhook.event };
  await stack.api.post('/events').send({ id: 'taken', name: 'other' });
  const huge = { ...good, payload: 'x'.repeat(2 ** 20) };
  file(
    'mixed.jsonl',
    lines(good, '{"name": oops}', '', { nam: 'x' }, good, { ...good, id: 'taken' }, huge, '7', {
      ...good,
      id: 'last',
    }),
  );

  const { code, stdout, stderr } = await run(['publish', '--file', 'mixed.jsonl']);
  expect([code, stdout]).toEqual([2, 'Published 3 events, with 3 deliveries. Refused 5 events.\n']);
  expect(stderr.trim().split('\n').sort()).toEqual([
    expect.stringMatching(/^error: mixed.jsonl, line 2: Invalid JSON at column 10/),
    expect.stringMatching(/line 4: nam is not a known member; name is missing$/),
    expect.stringMatching(/line 6: The id "taken" was already used/),
    expect.stringMatching(/line 7: The event is larger than the limit of 1 MiB/),
    expect.stringMatching(/line 8: An event must be a JSON object/),
  ]);

  const mended = lines({ ...good, payload: 1 }, good, good, { ...good, id: 'last' });
  file('mixed.jsonl', Buffer.from(`\uFEFF${mended.replaceAll('\n', '\r\n')}\r\n`, 'utf16le'));
  expect(await json(['publish', '--file', 'mixed.jsonl'])).toEqual({
    published: 1,
    duplicates: 3,
    refused: 0,
    deliveries: 1,
  });
  expect(await webhook.deliveries()).toHaveLength(4);
});

test('a file past both limits of a batch is published once, though its first run is killed', async () => {
  const small = Array.from({ length: 2500 }, (_, n) => ({ name: 'bulk', payload: n % 1500 }));
  const large = Array.from({ length: 12 }, () => ({ name: 'bulk', payload: 'x'.repeat(1_000_000) }));
  const args = ['publish', '--file', file('bulk.jsonl', lines(...small, ...large))];

  const proxy = await startTcpProxy(stack.url);
  const first = spawn([...args, '--url', proxy.url]);
  await waitFor(async () => (await stack.api.get('/events?name=bulk&limit=1')).body._embedded.events.length);
  proxy.blackHole();
  await first.stop('SIGKILL');
  await proxy.close();

  const { published, duplicates } = await json(args);
  expect(duplicates).toBeGreaterThanOrEqual(1000);
  expect(published + duplicates).toBe(2512);
  let stored = 0;
  for (let next = '/events?name=bulk&limit=1000'; next;) {
    const { _embedded, _links } = (await stack.api.get(next)).body;
    stored += _embedded.events.length;
    next = _links.next?.href.replace(stack.url, '');
  }
  expect(stored).toBe(2512);
});

test('a file may also be one JSON value', async () => {
  const input = JSON.stringify([{ name: 'listed' }, {}], null, 2);
  expect(await run(['publish', '--file', '-'], { input })).toEqual({
    code: 2,
    stdout: 'Published 1 event, with 0 deliveries. Refused 1 event.\n',
    stderr: 'error: standard input, event 2: name is missing\n',
  });
});

test('under a comment, such a value is refused whole, and no object inside it is taken for an event', async () => {
  const input = '// Orders\n{\n"name": "order.placed", "payload": [\n{"name": "a product"}\n]}';
  expect(await run(['publish', '--file', '-'], { input })).toMatchObject({
    code: 2,
    stdout: expect.not.stringContaining('Published 1'),
    stderr: expect.stringMatching(/^.*line 1, column 1: comments are not allowed\n$/),
  });
});

describeWith('script', 'on a terminal', () => {
  test('a progress bar is drawn, and gone before the summary', async () => {
    const words = [...builtCommand(), 'publish', '--file', file('bar.jsonl', lines({ name: 'bar' }))];
    const command =
      process.platform === 'linux'
        ? ['script', '-qec', words.map((word) => `'${word}'`).join(' '), '/dev/null']
        : ['script', '-q', '/dev/null', ...words];
    expect((await run([], { command })).stdout).toContain(
      `${'█'.repeat(30)} 100%  1 event\r\x1b[KPublished 1 event`,
    );
  });
});
