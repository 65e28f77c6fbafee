import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { freePort, stopWithThisProcess } from '@hooklane/cli/postgres';
import { Redis } from 'ioredis';
import { scratchFolder } from './scratch.ts';

export interface RedisOptions {
  /** Keep an append-only file, synced on every write. Without it a restart finds Redis empty. */
  persistent?: boolean;
  password?: string;
  /** Further arguments of redis-server, such as `['--maxmemory', '1mb']`. */
  args?: string[];
}

export interface TestRedis {
  url: string;
  port: number;
  /** The reply to one command, on a connection of its own. */
  command(name: string, ...args: string[]): Promise<unknown>;
  flush(): Promise<void>;
  /** kill -9. */
  kill(): Promise<void>;
  /** On the same port, after a kill if it is still running. */
  restart(): Promise<void>;
  /** Ends the server for good and deletes its files. */
  stop(): Promise<void>;
}

/** Resolves, once the server is ready, with a function that kills it. */
async function launch(args: string[]): Promise<() => Promise<void>> {
  const server = spawn('redis-server', args, { stdio: ['ignore', 'pipe', 'inherit'] });
  stopWithThisProcess(server);
  const exited = once(server, 'exit');
  let output = '';
  await new Promise<void>((resolve, reject) => {
    server.stdout.on('data', (chunk: Buffer) => {
      output += chunk.toString();
      if (output.includes('Ready to accept connections')) resolve();
    });
    exited.then(() => reject(new Error(`redis-server did not start:\n${output}`)), reject);
  });
  return async () => {
    server.kill('SIGKILL');
    await exited;
  };
}

/** Needs redis-server: under Jest, call it inside `describeWith('redis-server', ...)`. */
export async function startRedis({ persistent, password, args = [] }: RedisOptions = {}): Promise<TestRedis> {
  const scratch = scratchFolder();
  const port = await freePort();
  const url = `redis://${password ? `:${encodeURIComponent(password)}@` : ''}127.0.0.1:${port}`;
  const run = () =>
    launch([
      ...['--bind', '127.0.0.1', '--port', String(port), '--dir', scratch.path, '--save', ''],
      ...(persistent ? ['--appendonly', 'yes', '--appendfsync', 'always'] : []),
      ...(password ? ['--requirepass', password] : []),
      ...args,
    ]);
  let kill = await run();

  async function command(name: string, ...values: string[]): Promise<unknown> {
    const client = new Redis(url, { retryStrategy: () => null });
    try {
      return await client.call(name, ...values);
    } finally {
      client.disconnect();
    }
  }

  return {
    url,
    port,
    command,
    flush: async () => void (await command('FLUSHALL')),
    kill: () => kill(),
    async restart() {
      await kill();
      kill = await run();
    },
    async stop() {
      await kill();
      scratch.remove();
    },
  };
}
