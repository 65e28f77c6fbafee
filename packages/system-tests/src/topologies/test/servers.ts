import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stopWithThisProcess } from '@hooklane/cli/postgres';
import { cleanUpList, freePort, locate, openEventQueue, scratchFolder, waitFor } from '@hooklane/testkit';
import type { QueueOptions } from 'bullmq';
import { NO_SWEEPER } from '../../test/event-queue.ts';
import { startStack } from '../../test/stack.ts';

/** Hand `run` to `afterEach`. */
export const cleanUp = cleanUpList();

/** Gives the path of a new file that any user can read, since PgBouncer does not run as root. */
export function scratchFile(text: string): string {
  const { path } = cleanUp.add(scratchFolder(), ({ remove }) => remove());
  chmodSync(path, 0o755);
  writeFileSync(join(path, 'file'), text, { mode: 0o644 });
  return join(path, 'file');
}

/** Runs a server until the test ends. */
async function serve(program: string, args: string[], ready: RegExp): Promise<void> {
  const server = spawn(locate(program)!, args);
  const exited = once(server, 'exit');
  stopWithThisProcess(server);
  cleanUp.add(server, () => (server.kill('SIGKILL'), exited));
  let output = '';
  for (const stream of [server.stdout, server.stderr]) stream.on('data', (chunk) => (output += chunk));
  await waitFor(() => ready.test(output) || server.exitCode !== null);
  if (!ready.test(output)) throw new Error(`${program} did not start:\n${output}`);
}

/** A Sentinel that watches the master `main` alone. Gives its port. */
export async function startSentinel(
  masterPort: number,
  passwords: { redis?: string; sentinel: string },
  ready = /\+slave/,
) {
  const port = await freePort();
  const config = scratchFile(`
    bind 127.0.0.1
    port ${port}
    requirepass ${passwords.sentinel}
    sentinel monitor main 127.0.0.1 ${masterPort} 1
    ${passwords.redis ? `sentinel auth-pass main ${passwords.redis}` : ''}
    sentinel down-after-milliseconds main 2000
    sentinel failover-timeout main 5000`);
  await serve('redis-sentinel', [config], ready);
  return port;
}

/** PgBouncer in transaction mode, with fewer server connections than it has clients. Gives its URL. */
export async function startPgBouncer(databaseUrl: string): Promise<string> {
  const url = new URL(databaseUrl);
  const port = await freePort();
  const config = scratchFile(
    [
      '[databases]',
      `* = host=127.0.0.1 port=${url.port}`,
      '[pgbouncer]',
      'listen_addr = 127.0.0.1',
      `listen_port = ${port}`,
      'unix_socket_dir =',
      'auth_type = scram-sha-256',
      `auth_file = ${scratchFile(`"${url.username}" "${url.password}"\n`)}`,
      'pool_mode = transaction',
      'default_pool_size = 3',
      'server_round_robin = 1',
    ].join('\n'),
  );
  await serve('pgbouncer', [...(process.getuid?.() === 0 ? ['--user', 'nobody'] : []), config], /process up/);
  url.port = String(port);
  return url.href;
}

/** A stack whose lanes only the queue can wake, and another application's way to that queue. */
export async function startOn(env: Record<string, string>, producer?: QueueOptions) {
  const stack = cleanUp.add(await startStack({ env: { ...NO_SWEEPER, ...env } }), ({ stop }) => stop());
  return { stack, queue: cleanUp.add(openEventQueue(producer ?? stack), (queue) => queue.close()) };
}
