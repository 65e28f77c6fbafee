import {
  createDatabase,
  describeWith,
  query,
  startPostgres,
  startReceiver,
  startRedis,
  startTcpProxy,
  waitFor,
} from './index.ts';

test('each database is empty, UTF-8 and apart from the others', async () => {
  const [one, two] = await Promise.all([createDatabase(), createDatabase()]);
  await query(one.url, 'CREATE TABLE t (n int)');
  expect(
    await query(two.url, "SELECT to_regclass('t') AS t, current_setting('server_encoding') AS e"),
  ).toEqual([{ t: null, e: 'UTF8' }]);
  await Promise.all([one.drop(), two.drop()]);
  await expect(query(one.url, 'SELECT 1')).rejects.toThrow('does not exist');
});

test('a private Postgres keeps what was committed through a crash', async () => {
  const postgres = await startPostgres();
  try {
    await query(postgres.url, 'CREATE TABLE t AS SELECT 7 AS n');
    await postgres.crash();
    await expect(query(postgres.url, 'SELECT 1')).rejects.toThrow('ECONNREFUSED');
    await postgres.restart();
    expect(await query(postgres.url, 'SELECT n FROM t')).toEqual([{ n: 7 }]);
  } finally {
    await postgres.stop();
  }
});

describeWith('redis-server', 'a private Redis', () => {
  test.each([
    [true, 'kept'],
    [false, null],
  ])('with persistent %s, a key after a restart is %s', async (persistent, expected) => {
    const redis = await startRedis({ persistent, password: 'p@ss' });
    try {
      await redis.command('SET', 'key', 'kept');
      await redis.restart();
      expect(await redis.command('GET', 'key')).toBe(expected);
    } finally {
      await redis.stop();
    }
  });
});

test('the receiver notes a call that arrives while another to its path is open, and no other', async () => {
  const open = [];
  const receiver = await startReceiver((_request, response) => void open.push(response));
  const calls = ['/a', '/a?again', '/b'].map((path) => fetch(receiver.url + path));
  await waitFor(() => open.length === 3);
  open.forEach((response) => response.end());
  await Promise.all(calls);
  receiver.handler = () => 503;

  expect((await fetch(`${receiver.url}/b`, { method: 'POST', body: 'é' })).status).toBe(503);
  expect(receiver.overlaps).toEqual(['/a']);
  expect(receiver.requests.at(-1).text).toBe('é');
  await receiver.close();
});

test('the proxy refuses, holds back and restores traffic', async () => {
  const receiver = await startReceiver();
  const proxy = await startTcpProxy(receiver.url);
  proxy.refuse();
  await expect(fetch(proxy.url)).rejects.toThrow('fetch failed');

  proxy.restore();
  proxy.blackHole();
  const held = fetch(proxy.url);
  await waitFor(() => receiver.connections === 1);
  await fetch(`${receiver.url}/direct`);
  proxy.restore();

  expect((await held).status).toBe(200);
  expect(receiver.requests.map(({ path }) => path)).toEqual(['/direct', '/']);
  await Promise.all([proxy.close(), receiver.close()]);
});

test('waitFor names what it waited for, and the last error', async () => {
  const waiting = waitFor(() => Promise.reject(new Error('not yet')), { timeoutMs: 20, message: 'rain' });
  await expect(waiting).rejects.toMatchObject({
    message: expect.stringContaining('rain'),
    cause: { message: 'not yet' },
  });
});
