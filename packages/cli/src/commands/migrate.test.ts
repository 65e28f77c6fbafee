import { freePort, runHooklane } from '@hooklane/testkit';
import { newDatabase, refusal } from '../test/servers.ts';

test('of many migrations at once all succeed, and each step is applied once', async () => {
  const { DATABASE_URL } = await newDatabase();
  const runs = await Promise.all(Array.from({ length: 6 }, () => runHooklane(['migrate'], { DATABASE_URL })));
  const applied = runs.flatMap(({ stdout }) => stdout.match(/^Applied .*/gm) ?? []);

  expect(runs).toMatchObject(runs.map(() => ({ code: 0, stderr: '' })));
  expect(applied).not.toEqual([]);
  expect(applied).toEqual([...new Set(applied)]);
});

test('a database that is not there is reported in one line', async () => {
  const DATABASE_URL = `postgres://user:hunter2@127.0.0.1:${await freePort()}/hooks`;
  const message = await refusal(['migrate'], { DATABASE_URL });
  expect(message).toMatch(/DATABASE_URL.*ECONNREFUSED/);
  expect(message).not.toContain('hunter2');
});

test('a role that may not migrate refuses an empty database and says what to run', async () => {
  const env = { ...(await newDatabase()), HOOKLANE_AUTO_MIGRATE: 'false' };
  expect(await refusal(['worker'], env)).toContain('hooklane migrate');
});
