import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deliverEvent, descendantsOf, query, signalIfAlive, waitFor } from '@hooklane/testkit';
import { allEnded, newDatabase, newFolder, newReceiver, refusal, serve } from '../test/servers.ts';

const pidsOf = (hooklane, message) =>
  hooklane.logs().flatMap((entry) => (entry.message === message ? [entry.pid] : []));

test('Ctrl-C lets the request in flight finish and be recorded, and leaves no process', async () => {
  const env = await newDatabase();
  const open = [];
  const receiver = await newReceiver((_request, response) => void open.push(response));
  const hooklane = await serve(['start'], env, { detached: true });
  await deliverEvent(hooklane, receiver);
  const children = descendantsOf(hooklane.pid);

  // A terminal signals the whole group, and npm passes the signal on once more.
  signalIfAlive(-hooklane.pid, 'SIGINT');
  hooklane.signal('SIGINT');
  await hooklane.waitForOutput(/The API has stopped/);
  open[0].end();

  expect(await hooklane.exited).toBe(0);
  await allEnded(children);
  expect(hooklane.stderr).toBe('');
  expect(hooklane.logs().filter(({ level }) => level !== 'info')).toEqual([]);
  expect(await query(env.DATABASE_URL, 'SELECT status FROM deliveries')).toEqual([{ status: 'success' }]);
});

test('the API and the worker are two processes, and each is started again if it dies', async () => {
  const hooklane = await serve(['start'], await newDatabase());
  const pids = () => ['The API', 'The worker'].flatMap((role) => pidsOf(hooklane, `${role} is ready`));
  await waitFor(() => new Set(pids()).size === 2);
  expect(pids()).not.toContain(hooklane.pid);

  for (const pid of pids()) signalIfAlive(pid, 'SIGKILL');
  await waitFor(() => pids().length === 4);
  expect((await deliverEvent(hooklane, await newReceiver())).headers).toHaveProperty('webhook-signature');
});

describe('start-up stops with one line', () => {
  test('for a port in use, before a database is made', async () => {
    const [{ port }, cwd] = [await newReceiver(), newFolder()];
    expect(await refusal(['start'], { PORT: String(port) }, { cwd })).toBe(
      `Port ${port} is in use. Stop what uses it, or set PORT to another.`,
    );
    expect(readdirSync(cwd)).toEqual([]);
  });

  test("for the worker's port in use", async () => {
    const { port } = await newReceiver();
    const env = { ...(await newDatabase()), HOOKLANE_WORKER_PORT: String(port) };
    expect(await refusal(['start'], env)).toMatch(/is in use.*HOOKLANE_WORKER_PORT/);
  });

  test('for a bad setting in .env', async () => {
    const cwd = newFolder();
    writeFileSync(join(cwd, '.env'), 'HOOKLANE_RETRY_MAX=soon\r\n');
    expect(await refusal(['dev'], {}, { cwd })).toMatch(/^HOOKLANE_RETRY_MAX has a bad value "soon".*10s/);
  });

  test('for a database without an encryption key', async () => {
    const env = { ...(await newDatabase()), HOOKLANE_ENCRYPTION_KEY: undefined };
    expect(await refusal(['start'], env)).toMatch(/^HOOKLANE_ENCRYPTION_KEY is required/);
  });

  test('for a database that refuses the password, which is not printed', async () => {
    const env = await newDatabase();
    const url = Object.assign(new URL(env.DATABASE_URL), { password: 'hunter2' });
    const message = await refusal(['start'], { ...env, DATABASE_URL: url.href });
    expect(message).toMatch(/DATABASE_URL.*password authentication failed/);
    expect(message).not.toContain('hunter2');
  });
});
