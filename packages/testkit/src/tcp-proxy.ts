import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { freePort } from '@hooklane/cli/postgres';

export interface TcpProxy {
  /** The target's URL with the proxy's port. */
  url: string;
  port: number;
  /** Resets the open connections. New ones are let through. */
  cut(): void;
  /** Resets the open connections and every new one. */
  refuse(): void;
  /** Keeps connections open, old and new, and passes nothing on: a network partition. */
  blackHole(): void;
  isBlackHole(): boolean;
  /** Lets traffic through again, beginning with what a black hole held back. */
  restore(): void;
  /** Ends a black hole for new connections only. Those that are open stay silent for ever. */
  abandon(): void;
  /** Leads new connections to another loopback server, as after a failover. */
  pointAt(targetUrl: string): void;
  close(): Promise<void>;
}

/** Stands between a client and the loopback server at `targetUrl`, to break the network between them. */
export async function startTcpProxy(targetUrl: string): Promise<TcpProxy> {
  const url = new URL(targetUrl);
  let targetPort = Number(url.port);
  const sockets = new Set<Socket>();
  const abandoned = new WeakSet<Socket>();
  let refusing = false;
  let heldBack: (() => void)[] | undefined;

  function forward(from: Socket, to: Socket): void {
    const pass = (step: () => void) => abandoned.has(from) || (heldBack ? heldBack.push(step) : step());
    sockets.add(from.setNoDelay());
    from.on('data', (chunk) => pass(() => to.write(chunk)));
    from.on('error', () => pass(() => to.destroy()));
    from.on('close', () => {
      sockets.delete(from);
      pass(() => to.end());
    });
  }

  const server = createServer((client) => {
    if (refusing) return void client.resetAndDestroy();
    const target = connect(targetPort, '127.0.0.1');
    forward(client, target);
    forward(target, client);
  });
  const port = await freePort();
  await once(server.listen(port, '127.0.0.1'), 'listening');
  url.port = String(port);

  const cut = () => sockets.forEach((socket) => socket.destroy());
  return {
    url: targetUrl.endsWith('/') ? url.href : url.href.replace(/\/$/, ''),
    port,
    cut,
    refuse() {
      refusing = true;
      cut();
    },
    blackHole() {
      heldBack ??= [];
    },
    isBlackHole: () => heldBack !== undefined,
    restore() {
      const steps = heldBack ?? [];
      refusing = false;
      heldBack = undefined;
      for (const step of steps) step();
    },
    abandon() {
      for (const socket of sockets) abandoned.add(socket);
      heldBack = undefined;
    },
    pointAt: (to) => void (targetPort = Number(new URL(to).port)),
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      cut();
      await closed;
    },
  };
}
