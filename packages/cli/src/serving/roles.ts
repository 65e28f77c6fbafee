import { LIMITS } from '@hooklane/core';
import { tuneHeap, whenAborted, type Logger, type Settings } from '@hooklane/runtime';
import type { Context } from '../context.ts';

export type RoleName = 'api' | 'worker';

interface Role {
  title: string;
  portSetting: string;
  load(): Promise<(settings: Settings, logger: Logger) => Promise<{ url: string; stop(): Promise<void> }>>;
}

export const ROLES: Record<RoleName, Role> = {
  api: {
    title: 'The API',
    portSetting: 'PORT',
    load: async () => (await import('@hooklane/api')).startApi,
  },
  worker: {
    title: 'The worker',
    portSetting: 'HOOKLANE_WORKER_PORT',
    load: async () => (await import('@hooklane/worker')).startWorker,
  },
};

const STOP_MARGIN_MS = 10_000;

/** How long a role may take to stop: the longest request that it can have in flight, and a margin. */
function stopTimeoutMs({ requestTimeoutMs }: Settings): number {
  return Math.max(LIMITS.timeoutSeconds * 1000, requestTimeoutMs) + STOP_MARGIN_MS;
}

/** Runs one role in this process until `shutdown`. */
export async function serveRole(
  name: RoleName,
  { settings, logger }: Context,
  shutdown: AbortSignal,
  onReady?: (url: string) => void,
): Promise<void> {
  const { title, load } = ROLES[name];
  tuneHeap();
  const start = await load();
  const service = await Promise.race([start(settings, logger), whenAborted(shutdown)]);
  if (!service) return;
  logger.info(`${title} is ready`, { url: service.url, pid: process.pid });
  onReady?.(service.url);

  await whenAborted(shutdown);
  setTimeout(() => {
    logger.error(`${title} did not stop in time`);
    process.exit(1);
  }, stopTimeoutMs(settings)).unref();
  await service.stop();
  logger.info(`${title} has stopped`);
}
