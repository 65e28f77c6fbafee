import { spawn } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { cleanEnvironment, freePort, scratchFolder, waitFor } from '@hooklane/testkit';
import { kill } from './child.ts';
import type { Trial } from './lab.ts';

export interface Role {
  url: string;
  pid: number;
  stop(): Promise<void>;
}

export type Settings = Record<string, string>;

export const ENCRYPTION_KEY = Buffer.alloc(32, 'benchmark');

/** An upgrade may take long, and that is a figure and not a failure. */
const START_TIMEOUT_MS = 600_000;

/** The real command with its production defaults, logs included, except that it may call the loopback receivers. */
export async function startRole(
  trial: Trial,
  role: 'api' | 'worker',
  settings: Settings = {},
): Promise<Role> {
  const scratch = scratchFolder();
  const log = openSync(join(scratch.path, 'log'), 'a');
  const port = String(await freePort());
  const profile = process.env.BENCH_PROFILES
    ? ['--cpu-prof', `--cpu-prof-dir=${join(process.env.BENCH_PROFILES, role)}`]
    : [];
  const child = spawn(process.execPath, [...profile, join(trial.checkout, 'dist/hooklane.js'), role], {
    cwd: scratch.path,
    stdio: ['ignore', log, 'inherit'],
    env: {
      ...cleanEnvironment(),
      DATABASE_URL: trial.databaseUrl,
      REDIS_URL: trial.withoutRedis ? undefined : trial.redis.url,
      PORT: port,
      HOOKLANE_WORKER_PORT: port,
      HOOKLANE_ENCRYPTION_KEY: ENCRYPTION_KEY.toString('base64'),
      HOOKLANE_SCHEME_WHITELIST: 'http https',
      HOOKLANE_ALLOWED_NETWORKS: '127.0.0.1',
      ...settings,
      ...trial.settings,
    },
  });
  closeSync(log);
  const stop = (): Promise<void> =>
    kill(child, profile.length > 0 ? 'SIGTERM' : 'SIGKILL').then(scratch.remove);
  trial.onEnd(stop);
  const url = `http://127.0.0.1:${port}`;
  await waitFor(async () => child.exitCode !== null || (await fetch(`${url}/healthz`)).ok, {
    message: `the ${role} to start`,
    timeoutMs: START_TIMEOUT_MS,
  });
  if (child.exitCode !== null) throw new Error(`The ${role} ended with ${child.exitCode}`);
  return { url, pid: child.pid as number, stop };
}
