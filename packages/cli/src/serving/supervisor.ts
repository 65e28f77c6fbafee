// Runs each role as a child process. A child says over its channel that it is ready, or why it is not,
// and stops when the channel closes: at the parent's wish, or because the parent is dead.
import { fork } from 'node:child_process';
import { setMaxListeners } from 'node:events';
import { join } from 'node:path';
import { packageRoot, StartupError, whenAborted, type Environment } from '@hooklane/runtime';
import { contextFrom, type Context } from '../context.ts';
import { explainFailure } from '../exit.ts';
import { keepRunning, type Running } from './keep-running.ts';
import { ROLES, serveRole, type RoleName } from './roles.ts';

export interface Child {
  role: RoleName;
  port: number;
}

type Report = { url: string } | { failure: string };

/** Each worker has a port of its own, counted up from `firstPort`; 0 leaves all of them to the system. */
export function workers(count: number, firstPort: number): Child[] {
  return Array.from({ length: count }, (_, index) => ({
    role: 'worker',
    port: firstPort && firstPort + index,
  }));
}

function forkRole(
  role: RoleName,
  env: Environment,
  dev: boolean,
  shutdown: AbortSignal,
): Promise<Running & { url: string }> {
  const args = [role, '--supervised', ...(dev ? ['--dev'] : [])];
  const child = fork(join(packageRoot(), 'dist', 'hooklane.js'), args, { env });
  const exited = new Promise((resolve) => child.once('exit', (code, signal) => resolve(signal ?? code)));
  const release = () => void (child.connected && child.disconnect());
  const stop = async () => {
    release();
    await exited;
  };
  shutdown.addEventListener('abort', release);
  void exited.then(() => shutdown.removeEventListener('abort', release));
  if (shutdown.aborted) release();

  return new Promise((resolve, reject) => {
    let failure: string | undefined;
    child.on('error', reject).on('message', (report: Report) => {
      if ('url' in report) resolve({ url: report.url, exited, stop });
      else failure = report.failure;
    });
    void exited.then((exit) => {
      reject(
        new StartupError(failure ?? `${ROLES[role].title} ended before it was ready (${String(exit)}).`),
      );
    });
  });
}

/** Runs `children` until `shutdown`. `onReady` gets their URLs, in order, once all of them serve. */
export async function supervise(
  children: Child[],
  { env, dev, logger }: Context,
  shutdown: AbortSignal,
  onReady?: (urls: string[]) => Promise<void>,
): Promise<void> {
  const urls: string[] = [];
  setMaxListeners(children.length + 1, shutdown);
  const starts = await Promise.allSettled(
    children.map(({ role, port }, index) =>
      keepRunning(ROLES[role].title, logger, async () => {
        // A restart keeps the port that the system chose.
        const ownPort = urls[index] && port === 0 ? new URL(urls[index]).port : String(port);
        const running = await forkRole(role, { ...env, [ROLES[role].portSetting]: ownPort }, dev, shutdown);
        urls[index] = running.url;
        return running;
      }),
    ),
  );
  try {
    const failed = starts.find((start) => start.status === 'rejected');
    if (shutdown.aborted) return;
    if (failed) throw failed.reason;
    await onReady?.(urls);
    await whenAborted(shutdown);
  } finally {
    await Promise.all(starts.map(async (start) => start.status === 'fulfilled' && start.value.stop()));
  }
}

/** The child's side. Its parent has read `.env` and found the database. */
export async function serveSupervised(role: RoleName, dev: boolean, shutdown: AbortSignal): Promise<void> {
  const report = (message: Report) => new Promise((sent) => process.send?.(message, sent));
  let ready = false;
  try {
    await serveRole(role, contextFrom(process.env, role, dev), shutdown, (url) => {
      ready = true;
      void report({ url });
    });
  } catch (error) {
    if (ready) throw error;
    // The parent prints it, once for all its children.
    await report({ failure: explainFailure(error) });
    process.exitCode = 1;
  }
}
