// The data folder's lock is a listening socket: the system releases it however its holder dies,
// and whoever finds it taken can ask the holder where the database is.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { realpathSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';

const MAX_SOCKET_PATH_BYTES = 100;

export interface Holder {
  pid: number;
  /** Set once the database is open to other commands. */
  port?: number;
}

export interface Lock {
  share(port: number): void;
  release(): Promise<void>;
}

function socketPath(folder: string): string {
  const inside = join(realpathSync(folder), 'lock');
  const name = `hooklane-${createHash('sha256').update(inside).digest('hex').slice(0, 24)}.lock`;
  if (process.platform === 'win32') return `\\\\.\\pipe\\${name}`;
  return Buffer.byteLength(inside) <= MAX_SOCKET_PATH_BYTES ? inside : join('/tmp', name);
}

export async function findHolder(folder: string): Promise<Holder | undefined> {
  try {
    const answer = await text(connect(socketPath(folder)));
    return answer ? (JSON.parse(answer) as Holder) : undefined;
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    if (['ENOENT', 'ENOTSOCK', 'ECONNREFUSED', 'ECONNRESET'].includes(code)) return undefined;
    throw error;
  }
}

/** The lock, or else who has it. */
export async function lockFolder(folder: string): Promise<Lock | Holder> {
  const self: Holder = { pid: process.pid };
  const server = createServer((socket) => socket.on('error', () => {}).end(JSON.stringify(self)));
  for (;;) {
    try {
      await once(server.listen(socketPath(folder)), 'listening');
      return {
        share: (port) => void (self.port = port),
        release: async () => void (await once(server.close(), 'close')),
      };
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
    }
    const holder = await findHolder(folder);
    if (holder) return holder;
    rmSync(socketPath(folder), { force: true });
  }
}
