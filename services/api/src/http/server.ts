import { createServer, type RequestListener, type Server, type ServerResponse } from 'node:http';

/** Longer than the 60 s for which load balancers keep an idle connection, so that they are the ones to close it. */
const KEEP_ALIVE_MS = 65_000;
const UPLOAD_MS = 120_000;

/** A connection whose last request is answered during a stop is closed within this time. */
const LINGER_MS = 250;

/** `drain` takes no more connections, and resolves once the requests in flight are answered. */
export function createHttpServer(app: RequestListener): { server: Server; drain(): Promise<void> } {
  let draining = false;
  const server = createServer(
    { keepAliveTimeout: KEEP_ALIVE_MS, requestTimeout: UPLOAD_MS },
    (request, response: ServerResponse) => {
      if (draining) response.setHeader('connection', 'close');
      app(request, response);
    },
  );

  async function drain(): Promise<void> {
    draining = true;
    const closing = setInterval(() => server.closeIdleConnections(), LINGER_MS);
    await new Promise((resolve) => server.close(resolve));
    clearInterval(closing);
  }
  return { server, drain };
}
