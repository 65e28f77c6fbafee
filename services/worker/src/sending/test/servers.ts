import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import net, { type AddressInfo, type Socket } from 'node:net';

export interface Listener {
  port: number;
  url: string;
  /** Every connection that was accepted. */
  sockets: Socket[];
  /** Resolves once each of them has closed. */
  allClosed(): Promise<unknown>;
  stop(): Promise<void>;
}

export interface SeenRequest {
  method: string;
  url: string;
  headers: http.IncomingHttpHeaders;
  body: string;
  socket: Socket;
}

export type Recorder = Listener & { requests: SeenRequest[]; server: http.Server };
type Respond = (response: http.ServerResponse, request: SeenRequest) => void;

const running = new Set<Listener>();

export async function stopServers(): Promise<void> {
  await Promise.all([...running].map((listener) => listener.stop()));
}

async function listen(server: net.Server, scheme: string): Promise<Listener> {
  const sockets: Socket[] = [];
  const closings: Promise<unknown>[] = [];
  server.on('connection', (socket) => {
    sockets.push(socket.on('error', () => socket.destroy()));
    closings.push(new Promise((resolve) => socket.once('close', resolve)));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  const listener: Listener = {
    port,
    url: `${scheme}://127.0.0.1:${port}`,
    sockets,
    allClosed: () => Promise.all(closings),
    async stop() {
      running.delete(listener);
      for (const socket of sockets) socket.destroy();
      await once(server.close(), 'close');
    },
  };
  running.add(listener);
  return listener;
}

/** A TCP server that answers the first bytes of each connection however the test likes. */
export function rawServer(answer: (socket: Socket) => void): Promise<Listener> {
  const server = net.createServer((socket) => socket.once('data', () => answer(socket)));
  return listen(server, 'http');
}

/** An HTTP or HTTPS server that shows its connections as well as its requests, and never closes an idle one. */
export async function httpServer(
  respond: Respond = (response) => response.end('ok'),
  tls?: https.ServerOptions,
): Promise<Recorder> {
  const requests: SeenRequest[] = [];
  const server: http.Server = tls ? https.createServer(tls) : http.createServer();
  server.keepAliveTimeout = 0;
  server.on('request', (request, response) => {
    const { method = '', url = '', headers, socket } = request;
    const seen = { method, url, headers, socket, body: '' };
    request.on('data', (chunk: Buffer) => (seen.body += chunk.toString()));
    request.on('end', () => {
      requests.push(seen);
      respond(response, seen);
    });
  });
  return { ...(await listen(server, tls ? 'https' : 'http')), requests, server };
}

/** A forward proxy for which every name means loopback. */
export async function proxyServer(
  options: { login?: string; tls?: https.ServerOptions } = {},
): Promise<Recorder> {
  const expected = options.login && `Basic ${Buffer.from(options.login).toString('base64')}`;
  const proxy = await httpServer((response, { method, url, headers, body }) => {
    const { 'proxy-authorization': login, ...forwarded } = headers;
    if (login !== expected) return response.writeHead(407).end();
    const { port, pathname, search } = new URL(url);
    const onward = {
      host: '127.0.0.1',
      port,
      method,
      path: pathname + search,
      headers: forwarded,
      agent: false,
    };
    http.request(onward, (answer) => answer.pipe(response.writeHead(answer.statusCode ?? 502))).end(body);
  }, options.tls);
  proxy.server.on('connect', ({ url = '', headers }, socket: Socket) => {
    proxy.requests.push({ method: 'CONNECT', url, headers, socket, body: '' });
    if (headers['proxy-authorization'] !== expected) return socket.end('HTTP/1.1 407 Who\r\n\r\n');
    const onward = net.connect(Number(url.split(':').at(-1)), '127.0.0.1', () => {
      socket.write('HTTP/1.1 200 Connection established\r\n\r\n');
      socket.pipe(onward).pipe(socket);
    });
    onward.on('error', () => socket.destroy());
    socket.on('error', () => onward.destroy()).on('close', () => onward.destroy());
  });
  return proxy;
}
