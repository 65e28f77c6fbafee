import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import * as kit from '@hooklane/testkit';
import { connectionUrl } from '../postgres/index.ts';
import { readPidFile } from '../postgres/pid-file.ts';
import { allEnded, launch, newFolder, newReceiver, refusal, serve } from '../test/servers.ts';

const start = (cwd) => serve(['start'], kit.ALLOW_LOOPBACK, { cwd, detached: true });
const postgresIn = (cwd) => readPidFile(join(cwd, '.hooklane/postgres'));

test('it listens on loopback alone, behind a generated password that only its owner can read', async () => {
  const cwd = newFolder();
  const hooklane = await start(cwd);
  const { port } = postgresIn(cwd);
  const secrets = ['postgres-password', 'encryption-key'].map((name) => join(cwd, '.hooklane', name));
  const [password, key] = secrets.map((path) => readFileSync(path, 'utf8').trim());

  const sql = "SELECT current_setting('listen_addresses') AS address, current_setting('fsync') AS fsync";
  expect(await kit.query(connectionUrl(port, password), sql)).toEqual([
    { address: '127.0.0.1', fsync: 'on' },
  ]);
  await expect(kit.query(connectionUrl(port, 'password'), sql)).rejects.toThrow('authentication failed');
  expect(secrets.map((path) => statSync(path).mode & 0o777)).toEqual([0o600, 0o600]);
  expect([password, key].filter((secret) => hooklane.output.includes(secret))).toEqual([]);
});

test('a second server is refused the data folder, while a worker and a migration join it', async () => {
  const cwd = newFolder();
  const first = await start(cwd);
  const [message, migration, worker] = await Promise.all([
    refusal(['dev'], {}, { cwd }),
    kit.runHooklane(['migrate'], {}, { cwd }),
    serve(['worker'], {}, { cwd }),
  ]);

  expect(message).toContain(`The data folder ${cwd}/.hooklane is in use by process ${first.pid}.`);
  expect(migration).toEqual({ code: 0, stdout: 'The schema is up to date.\n', stderr: '' });
  expect((await fetch(`${worker.url}/readyz`)).status).toBe(200);
});

test('its webhooks outlast Ctrl-C, a kill -9 of the command and a kill -9 of every process', async () => {
  const [cwd, receiver] = [newFolder(), await newReceiver()];
  let hooklane = await start(cwd);
  const name = await kit.subscribe(hooklane, receiver);

  let processes = kit.descendantsOf(hooklane.pid);
  kit.signalIfAlive(-hooklane.pid, 'SIGINT');
  expect(await hooklane.exited).toBe(0);
  expect(hooklane.logs().filter(({ level }) => level !== 'info')).toEqual([]);
  expect(postgresIn(cwd)).toBeUndefined();
  await allEnded(processes);

  // The next start comes at once, while the orphans may still be stopping.
  hooklane = await start(cwd);
  processes = kit.descendantsOf(hooklane.pid);
  hooklane.signal('SIGKILL');
  await allEnded([hooklane.pid]);
  hooklane = await start(cwd);
  await allEnded(processes);

  processes = [hooklane.pid, ...kit.descendantsOf(hooklane.pid)];
  for (const pid of processes) kit.signalIfAlive(pid, 'SIGKILL');
  await allEnded(processes);
  expect((await kit.deliverEvent(await start(cwd), receiver, name)).path).toBe(`/${name}`);
});

test('a Postgres that dies is started again, and deliveries go on', async () => {
  const [cwd, receiver] = [newFolder(), await newReceiver()];
  const hooklane = await start(cwd);
  const { pid } = postgresIn(cwd);
  kit.signalIfAlive(pid, 'SIGKILL');

  await kit.waitFor(() => postgresIn(cwd).pid !== pid && postgresIn(cwd).ready);
  const name = await kit.waitFor(() => kit.subscribe(hooklane, receiver));
  expect((await kit.deliverEvent(hooklane, receiver, name)).path).toBe(`/${name}`);
});

test('migrations that start at once take turns on a database that is not running', async () => {
  const cwd = newFolder();
  const runs = [1, 2, 3].map(() => launch(['migrate'], {}, { cwd }));
  expect(await Promise.all(runs.map(({ exited }) => exited))).toEqual([0, 0, 0]);
  expect(runs.filter(({ stdout }) => stdout.includes('Applied'))).toHaveLength(1);
  expect(postgresIn(cwd)).toBeUndefined();
});

test('a role alone does not make a database of its own', async () => {
  expect(await refusal(['api'])).toMatch(/^DATABASE_URL is not set.*hooklane start/);
});
