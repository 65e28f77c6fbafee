import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { StartupError, type Environment, type Settings } from '@hooklane/runtime';
import type { Context } from '../context.ts';
import {
  binariesFor,
  connectionUrl,
  createCluster,
  describeBinaries,
  freePort,
  runCluster,
} from '../postgres/index.ts';
import { keepRunning } from '../serving/keep-running.ts';
import { openDataFolder, storedSecret } from './data-folder.ts';
import { findHolder, lockFolder, type Lock } from './lock.ts';

/**
 * What a command does about the embedded database: `own` runs it and shares it (start, dev), `join` needs it
 * running (api, worker), and `borrow` joins it or else runs it for the moment (migrate).
 */
export type Use = 'own' | 'join' | 'borrow';

interface Access {
  /** The variables that lead to the database. */
  env: Environment;
  close(): Promise<void>;
}

const BUSY_TIMEOUT_MS = 120_000;

function variablesFor(settings: Settings, folder: string, port: number): Environment {
  return {
    DATABASE_URL: connectionUrl(port, storedSecret(folder, 'postgres-password')),
    ...(settings.encryptionKeys.length === 0 && {
      HOOKLANE_ENCRYPTION_KEY: storedSecret(folder, 'encryption-key'),
    }),
  };
}

async function run(context: Context, folder: string, lock: Lock, use: Use): Promise<Access> {
  const { settings, logger } = context;
  try {
    const cluster = join(folder, 'postgres');
    const binaries = binariesFor(cluster, { given: settings.postgresBin, say: console.error });
    if (use === 'own') logger.info(describeBinaries(binaries));
    if (!existsSync(cluster)) {
      createCluster(cluster, { binaries, password: storedSecret(folder, 'postgres-password'), fsync: true });
    } else if (!existsSync(join(folder, 'postgres-password'))) {
      throw new StartupError(
        `The file postgres-password is missing from ${folder}. Restore it from a backup.`,
      );
    }
    const port = await freePort();
    const env = variablesFor(settings, folder, port);
    // Each process has its own pool and the queue's, and other commands may join.
    const connections = 100 + (settings.workerProcesses + 1) * (settings.databasePoolSize + 25);
    const postgres = await keepRunning('Postgres', logger, () =>
      runCluster(cluster, { binaries, port, parameters: { max_connections: connections } }),
    );
    if (use === 'own') lock.share(port);
    return { env, close: () => postgres.stop().finally(lock.release) };
  } catch (error) {
    await lock.release();
    throw error;
  }
}

async function reachEmbedded(context: Context, use: Use): Promise<Access> {
  const folder =
    use === 'join' ? resolve(context.settings.dataDir) : openDataFolder(context.settings.dataDir);
  const deadline = Date.now() + BUSY_TIMEOUT_MS;
  for (;;) {
    const found = await (use === 'join' ? findHolder(folder) : lockFolder(folder));
    if (!found) {
      throw new StartupError(
        `DATABASE_URL is not set, and no embedded database is running in ${folder}. Set it, or run "hooklane start".`,
      );
    }
    if ('release' in found) return run(context, folder, found, use);
    if (use === 'own' || Date.now() > deadline) {
      throw new StartupError(
        `The data folder ${folder} is in use by process ${found.pid}. Stop it, or set HOOKLANE_DATA_DIR to another.`,
      );
    }
    if (found.port) return { env: variablesFor(context.settings, folder, found.port), close: async () => {} };
    await sleep(200);
  }
}

/** The variables that lead to the embedded database, if it is running. */
export async function runningEmbedded(settings: Settings): Promise<Environment | undefined> {
  const folder = resolve(settings.dataDir);
  const port = (await findHolder(folder))?.port;
  return port ? variablesFor(settings, folder, port) : undefined;
}

/** Runs `work` with an environment that names a database: the operator's own, or else the embedded one. */
export async function withDatabase<T>(
  context: Context,
  use: Use,
  work: (env: Environment) => Promise<T>,
): Promise<T> {
  if (context.settings.databaseUrl) return work(context.env);
  const access = await reachEmbedded(context, use);
  try {
    return await work({ ...context.env, ...access.env });
  } finally {
    await access.close();
  }
}

export const KEY_REQUIRED =
  'HOOKLANE_ENCRYPTION_KEY is required with DATABASE_URL: 32 bytes in base64. Make one with: openssl rand -base64 32';

/** Only the embedded database gets a generated key: processes that share a server must be given the same one. */
export function requireEncryptionKey({ settings }: Context): void {
  if (settings.databaseUrl && settings.encryptionKeys.length === 0) throw new StartupError(KEY_REQUIRED);
}
