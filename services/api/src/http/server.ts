import {
  createServer,
  maxHeaderSize,
  type RequestListener,
  type Server,
  type ServerResponse,
  STATUS_CODES,
} from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { formatBytes } from '@hooklane/core';
import { JSON_TYPE } from './hal.ts';

/** Longer than the 60 s for which load balancers keep an idle connection, so that they are the ones to close it. */
const KEEP_ALIVE_MS = 65_000;
const UPLOAD_MS = 120_000;

/** A connection whose last request is answered during a stop is closed within this time. */
const LINGER_MS = 250;

const UNREADABLE: Record<string, [status: number, message: string]> = {
  HPE_HEADER_OVERFLOW: [
    431,
    `The address and headers are larger than the limit of ${formatBytes(maxHeaderSize)}`,
  ],
  HPE_INVALID_URL: [400, 'The address is not valid: percent-encode it as UTF-8'],
  ERR_HTTP_REQUEST_TIMEOUT: [408, 'The request took too long to arrive'],
};

/** Node's own answer to a request that it cannot read has no body, and so names no cause. */
function refuse({ code = '', reason }: Error & { code?: string; reason?: string }, socket: Duplex): void {
  if (!socket.writable) return void socket.destroy();
  const [status, error] = UNREADABLE[code] ?? [400, `The request is not valid HTTP: ${reason ?? code}`];
  const body = JSON.stringify({ error });
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nconnection: close\r\ncontent-type: ${JSON_TYPE}`;
  socket.end(`${head}\r\ncontent-length: ${Buffer.byteLength(body)}\r\n\r\n${body}`, () => socket.destroy());
}

/** `drain` takes no more connections, and resolves once the requests in flight are answered. */
export function createHttpServer(app: RequestListener): { server: Server; drain(): Promise<void> } {
  let draining = false;
  const server = createServer(
    { keepAliveTimeout: KEEP_ALIVE_MS, requestTimeout: UPLOAD_MS },
    (request, response: ServerResponse) => {
      if (draining) response.setHeader('connection', 'close');
      app(request, response);
    },
  ).on('clientError', refuse);
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket.on('close', () => sockets.delete(socket))));

  // Node does not count a connection as idle before its first request, and browsers open some ahead of need.
  function closeIdle(): void {
    server.closeIdleConnections();
    for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
  }

  async function drain(): Promise<void> {
    draining = true;
    const closing = setInterval(closeIdle, LINGER_MS);
    await new Promise((resolve) => server.close(resolve));
    clearInterval(closing);
  }
  return { server, drain };
}
