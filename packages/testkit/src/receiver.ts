import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import type { AddressInfo } from 'node:net';

export interface ReceivedRequest {
  method: string;
  /** The path with its query. */
  url: string;
  path: string;
  headers: http.IncomingHttpHeaders;
  body: Buffer;
  readonly text: string;
  /** When its last byte arrived, in milliseconds since the epoch. */
  time: number;
}

/**
 * Answers in one of three ways: it returns a status code; it returns nothing, for 200; or it takes
 * `response` as a second parameter and writes to it, or leaves it hanging.
 */
export type ReceiverHandler = (request: ReceivedRequest, response: http.ServerResponse) => unknown;

export interface ReceiverOptions {
  /** Serve HTTPS with these options: `cert`, `key`, and perhaps `ca` and `requestCert`. */
  tls?: https.ServerOptions;
  /** Default true. A benchmark counts in its handler instead of keeping every request. */
  record?: boolean;
}

export interface Receiver {
  /** Without a trailing slash. */
  url: string;
  port: number;
  requests: ReceivedRequest[];
  /** May be replaced at any time. */
  handler: ReceiverHandler;
  /** How many TCP connections were opened. */
  connections: number;
  /** The path of each request that arrived while another to the same path was unanswered. */
  overlaps: string[];
  requestsTo(path: string): ReceivedRequest[];
  close(): Promise<void>;
}

async function answer(handler: ReceiverHandler, request: ReceivedRequest, response: http.ServerResponse) {
  const status = await handler(request, response);
  if (response.headersSent) return;
  if (typeof status === 'number' && status >= 200) response.writeHead(status).end();
  else if (handler.length < 2) response.end();
}

/** An HTTP server on loopback that records what it is sent. */
export async function startReceiver(
  handler: ReceiverHandler = () => 200,
  { tls, record = true }: ReceiverOptions = {},
): Promise<Receiver> {
  const server = tls ? https.createServer(tls) : http.createServer();
  server.keepAliveTimeout = 60_000;
  await once(server.listen({ port: 0, host: '127.0.0.1', backlog: 4096 }), 'listening');
  const { port } = server.address() as AddressInfo;
  const latest = new Map<string, http.ServerResponse>();

  const receiver: Receiver = {
    url: `${tls ? 'https' : 'http'}://127.0.0.1:${port}`,
    port,
    requests: [],
    handler,
    connections: 0,
    overlaps: [],
    requestsTo: (path) => receiver.requests.filter((request) => request.path === path),
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };

  server.on('connection', () => (receiver.connections += 1));
  server.on('request', (incoming: http.IncomingMessage, response: http.ServerResponse) => {
    const { method = '', url = '', headers } = incoming;
    const path = url.split('?', 1)[0]!;
    const previous = latest.get(path);
    if (previous && !previous.writableEnded && previous.socket?.readable) receiver.overlaps.push(path);
    latest.set(path, response);

    const chunks: Buffer[] = [];
    incoming.on('data', (chunk: Buffer) => chunks.push(chunk));
    incoming.on('end', () => {
      const body = Buffer.concat(chunks);
      const request = {
        method,
        url,
        path,
        headers,
        body,
        time: Date.now(),
        get text() {
          return body.toString();
        },
      };
      if (record) receiver.requests.push(request);
      void answer(receiver.handler, request, response);
    });
  });
  return receiver;
}
