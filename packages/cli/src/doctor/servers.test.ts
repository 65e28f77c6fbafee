import { openStore } from '@hooklane/store';
import { loadSettings } from '@hooklane/runtime';
import { cleanUpList, describeWith, freePort, runHooklane, startRedis } from '@hooklane/testkit';
import { jest } from '@jest/globals';
import { newDatabase, newKey } from '../test/servers.ts';
import { examineServers } from './servers.ts';

const cleanUp = cleanUpList();
afterEach(cleanUp.run);

async function examine(env) {
  const findings = await examineServers(env);
  return findings.map(({ status, check, detail }) => `${status} ${check}: ${detail}`).join('\n');
}

async function inUse(more = {}) {
  const env = { ...(await newDatabase()), ...more };
  await (await openStore(loadSettings(env))).db.close();
  return env;
}

test('with no API running, the command reports every mistake at once, and no secret', async () => {
  const env = { ...(await inUse()), HOOKLANE_ENCRYPTION_KEY: newKey(), HOOKLANE_RETRY_MAX: 'soon' };
  const [api, redis] = [await freePort(), await freePort()];
  const { code, stdout } = await runHooklane(['doctor'], {
    ...env,
    HOOKLANE_URL: `http://127.0.0.1:${api}`,
    REDIS_URL: `redis://:hunter2@127.0.0.1:${redis}`,
  });
  expect(code).toBe(5);
  expect(stdout.match(/^fail +\w+/gm)!.map((line) => line.split(/ +/)[1])).toEqual([
    'settings',
    'keys',
    'redis',
    'api',
  ]);
  expect(stdout).toMatch(/HOOKLANE_RETRY_MAX[^]*^ok +schema[^]*add that key to the list/m);
  for (const secret of ['hunter2', env.HOOKLANE_ENCRYPTION_KEY, new URL(env.DATABASE_URL).password]) {
    expect(stdout).not.toContain(secret);
  }
});

test('it finds tables that a forgotten HOOKLANE_DATABASE_SCHEMA hides, and makes none', async () => {
  const { HOOKLANE_DATABASE_SCHEMA, ...env } = await inUse({ HOOKLANE_DATABASE_SCHEMA: 'hooks' });
  expect(await examine(env)).toMatch(/^warn schema: .*HOOKLANE_DATABASE_SCHEMA to hooks[^]*^warn jobs: /m);
  expect(await examine({ ...env, HOOKLANE_AUTO_MIGRATE: 'false' })).toContain(
    'fail schema: There are no tables yet',
  );
  expect(await examine({ ...env, HOOKLANE_DATABASE_SCHEMA })).toContain('ok schema: Up to date, in hooks');
});

test('it names a missing key, a database that loses commits, one that is absent, and a wrong clock', async () => {
  const { DATABASE_URL } = await newDatabase();
  expect(await examine({ DATABASE_URL })).toMatch(
    /^fail settings: HOOKLANE_ENCRYPTION_KEY is required.*\nwarn database: .*turn fsync on\nok clock/,
  );
  expect(await examine({ DATABASE_URL: `${DATABASE_URL}x` })).toMatch(/^fail database: .*does not exist/m);

  const now = Date.now;
  cleanUp.add(
    jest.spyOn(Date, 'now').mockImplementation(() => now() + 3_600_000),
    (spy) => spy.mockRestore(),
  );
  expect(await examine({ DATABASE_URL })).toMatch(
    /^fail clock: This machine is 3[56]\d\d s ahead of Postgres/m,
  );
});

describeWith('redis-server', 'of Redis', () => {
  test('it says what would lose jobs, and what is refused', async () => {
    const redis = cleanUp.add(await startRedis({ persistent: true }), ({ stop }) => stop());
    expect(await examine({ REDIS_URL: redis.url })).toMatch(/^ok redis/m);
    await redis.command('CONFIG', 'SET', 'maxmemory', '1gb', 'maxmemory-policy', 'allkeys-lru');
    expect(await examine({ REDIS_URL: redis.url })).toMatch(
      /^warn redis: .*set maxmemory-policy noeviction/m,
    );
    await redis.command('ACL', 'SETUSER', 'default', '-@scripting');
    expect(await examine({ REDIS_URL: redis.url })).toMatch(/^fail redis: .*NOPERM.*these rights/m);
  });
});
