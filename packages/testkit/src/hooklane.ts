import { execFileSync, spawn, type SpawnOptions } from 'node:child_process';
import { join } from 'node:path';
import { packageRoot } from '@hooklane/runtime';
import { scratchFolder } from './scratch.ts';
import { waitFor } from './wait-for.ts';

export interface SpawnHooklaneOptions extends Pick<SpawnOptions, 'cwd' | 'uid' | 'gid' | 'detached'> {
  /** Written to its standard input. */
  input?: string | Buffer;
  /** The program and first arguments, in place of this checkout's build. */
  command?: string[];
}

export interface HooklaneProcess {
  pid: number;
  stdout: string;
  stderr: string;
  /** Both streams, in order of arrival. */
  output: string;
  /** Its exit code, or the signal that ended it, once its output is complete. */
  exited: Promise<number | NodeJS.Signals>;
  /** The lines of `stdout` that are JSON log entries. */
  logs(): Record<string, unknown>[];
  /** Rejects, with the output, if the process ends first. */
  waitForOutput(pattern: RegExp): Promise<RegExpExecArray>;
  /** The URL it serves: the API's under `start` and `dev`, and the first worker's under `worker`. */
  ready(): Promise<string>;
  signal(signal: NodeJS.Signals): void;
  /** SIGTERM, or the given signal, and then `exited`. */
  stop(signal?: NodeJS.Signals): Promise<number | NodeJS.Signals>;
}

const READY_TIMEOUT_MS = 120_000;
let built = false;

/** The command line of this checkout's `hooklane`, rebuilt first if its sources have changed. */
export function builtCommand(): string[] {
  if (!built) execFileSync(process.execPath, [join(packageRoot(), 'scripts/build.js'), '--if-changed']);
  built = true;
  return [process.execPath, join(packageRoot(), 'dist/hooklane.js')];
}

/** This process's environment without anything that Hooklane, or a client of Postgres, would read. */
export function cleanEnvironment(): NodeJS.ProcessEnv {
  const setting =
    /^(HOOKLANE_|PACT_|OTEL_|PG|(DATABASE|REDIS)_URL$|HOST$|PORT$|NODE_ENV$|(HTTPS?|ALL|NO)_PROXY$)/i;
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !setting.test(name)));
}

/** Runs the built command as a real process: on free ports, and in an empty folder unless `cwd` is given. */
export function spawnHooklane(
  args: string[],
  env: Record<string, string | undefined> = {},
  { input, command = builtCommand(), ...options }: SpawnHooklaneOptions = {},
): HooklaneProcess {
  const scratch = options.cwd ? undefined : scratchFolder();
  const child = spawn(command[0]!, [...command.slice(1), ...args], {
    cwd: scratch?.path,
    ...options,
    env: { ...cleanEnvironment(), PORT: '0', HOOKLANE_WORKER_PORT: '0', ...env },
  });
  child.stdin.on('error', () => {}).end(input); // It may exit without reading.
  let ended = false;

  const hooklane: HooklaneProcess = {
    pid: child.pid!,
    stdout: '',
    stderr: '',
    output: '',
    exited: new Promise((resolve) => {
      child.on('close', (code, signal) => {
        ended = true;
        scratch?.remove();
        resolve(code ?? signal!);
      });
    }),
    logs: () =>
      (hooklane.stdout.match(/^\{.*\}$/gm) ?? []).map((line) => JSON.parse(line) as Record<string, unknown>),
    async waitForOutput(pattern) {
      await waitFor(() => ended || pattern.test(hooklane.output), { timeoutMs: READY_TIMEOUT_MS }).catch(
        () => {},
      );
      const match = pattern.exec(hooklane.output);
      if (!match) throw new Error(`hooklane ${args.join(' ')} never printed ${pattern}:\n${hooklane.output}`);
      return match;
    },
    async ready() {
      const subject = ['start', 'dev'].includes(args[0]!) ? 'Hooklane' : '';
      const line = new RegExp(`^(?=.*${subject} is ready).*?(http://[^\\s"]+)[\\s"]`, 'm');
      return (await hooklane.waitForOutput(line))[1]!;
    },
    signal: (signal) => void child.kill(signal),
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return hooklane.exited;
    },
  };

  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text: string) => {
      hooklane[stream] += text;
      hooklane.output += text;
    });
  }
  return hooklane;
}

/** Runs a command that ends by itself. */
export async function runHooklane(
  ...parameters: Parameters<typeof spawnHooklane>
): Promise<{ code: number | NodeJS.Signals; stdout: string; stderr: string }> {
  const hooklane = spawnHooklane(...parameters);
  return { code: await hooklane.exited, stdout: hooklane.stdout, stderr: hooklane.stderr };
}
