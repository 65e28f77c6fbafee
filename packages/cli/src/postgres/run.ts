import { spawn, type ChildProcess } from 'node:child_process';
import { chmodSync, closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { StartupError } from '@hooklane/runtime';
import { accountFor, handOver, throughFolder } from './account.ts';
import type { Binaries } from './binaries.ts';
import { SERVER_ENVIRONMENT } from './create.ts';
import { clearLeftovers, clusterName, readPidFile } from './pid-file.ts';
import { stopWithThisProcess } from './watchdog.ts';

/** How long the backends of a killed server get to notice, and to let go of its shared memory. */
const ORPHANS_TIMEOUT_MS = 30_000;

export interface ClusterOptions {
  binaries: Binaries;
  port: number;
  /** Settings as in postgresql.conf. */
  parameters?: Record<string, string | number>;
}

export interface RunningCluster {
  pid: number;
  exited: Promise<void>;
  stop(): Promise<void>;
}

function launch(folder: string, log: string, options: ClusterOptions): ChildProcess {
  const account = accountFor(folder);
  const postgres = join(options.binaries.folder, 'postgres');
  handOver(folder, account);
  chmodSync(folder, 0o700); // A copy or a volume mount may have widened it, which Postgres refuses.
  const parameters = Object.entries({
    cluster_name: clusterName(folder),
    listen_addresses: '127.0.0.1',
    port: options.port,
    unix_socket_directories: '',
    timezone: 'UTC',
    log_checkpoints: 'off',
    log_min_error_statement: 'panic', // Statements and error details may quote payloads.
    log_error_verbosity: 'terse',
    ...options.parameters,
  }).flatMap(([name, value]) => ['-c', `${name}=${value}`]);

  const output = openSync(log, 'w', 0o600);
  const server = throughFolder(folder, account, (path, fds) =>
    spawn(postgres, ['-D', path, ...parameters], {
      ...account,
      cwd: '/',
      env: SERVER_ENVIRONMENT,
      stdio: ['ignore', output, output, ...fds],
      // Out of reach of the terminal's Ctrl-C: it must outlast the workers.
      detached: true,
    }),
  );
  closeSync(output);
  stopWithThisProcess(server);
  return server;
}

async function becomesReady(server: ChildProcess, folder: string): Promise<boolean> {
  while (server.exitCode === null && server.signalCode === null) {
    const state = readPidFile(folder);
    if (state?.ready && state.pid === server.pid) return true;
    await sleep(20);
  }
  return false;
}

/** Runs the cluster in `folder` on loopback. The caller makes sure that nobody else is using the folder. */
export async function runCluster(folder: string, options: ClusterOptions): Promise<RunningCluster> {
  const log = `${folder}.log`;
  const deadline = Date.now() + ORPHANS_TIMEOUT_MS;
  for (;;) {
    await clearLeftovers(folder);
    const server = launch(folder, log, options);
    const exited = new Promise<void>((resolve) => server.once('exit', () => resolve()));
    if (await becomesReady(server, folder)) {
      const stop = () => {
        server.kill('SIGINT');
        return exited;
      };
      return { pid: server.pid!, exited, stop };
    }
    const cause = /(?:FATAL|PANIC): +(.*)/.exec(readFileSync(log, 'utf8'))?.[1] ?? 'it exited';
    if (!cause.includes('pre-existing shared memory') || Date.now() > deadline) {
      throw new StartupError(`The embedded Postgres did not start: ${cause}. See ${log}.`);
    }
    await sleep(250);
  }
}
