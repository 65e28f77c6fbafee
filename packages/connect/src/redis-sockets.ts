/**
 * ioredis's own connectors send no server name, which hosted services route by. They also listen for one error
 * on each socket, and TLS can raise a second, which would end the process. These take their place, also in the
 * clients that BullMQ, Sentinel and Cluster make for themselves.
 */
import { connect, isIP, type Socket } from 'node:net';
import { checkServerIdentity, type ConnectionOptions, connect as connectSecurely } from 'node:tls';
import { AbstractConnector, type Redis, type RedisOptions, SentinelConnector } from 'ioredis';

const DISCONNECT_MS = 2000;

/** A node that is known by its address alone is asked for by the name in the URL, and may prove either. */
function identityOf(host: string, nameInUrl: string | undefined): ConnectionOptions {
  if (!isIP(host)) return { servername: host };
  return {
    servername: nameInUrl,
    checkServerIdentity: (_, certificate) =>
      checkServerIdentity(host, certificate) && checkServerIdentity(nameInUrl ?? host, certificate),
  };
}

export function connectorsFor(hosts: string[]): Record<'node' | 'sentinel', RedisOptions> {
  const nameInUrl = hosts.find((host) => !isIP(host));

  class NodeConnector extends AbstractConnector {
    readonly #options: RedisOptions;

    constructor(options: unknown) {
      super(DISCONNECT_MS);
      this.#options = options as RedisOptions;
    }

    async connect(): Promise<Socket> {
      this.connecting = true;
      // A client may be closed in the turn that made it.
      await new Promise((resolve) => process.nextTick(resolve));
      if (!this.connecting) throw new Error('Connection is closed.');
      const { host = 'localhost', port = 6379, path, family, tls } = this.#options;
      const address = path ? { path } : { host, port, family };
      this.stream = tls
        ? connectSecurely({ ...address, ...(tls as ConnectionOptions), ...identityOf(host, nameInUrl) })
        : connect(address);
      return this.stream.on('error', (error: Error) => (this.firstError = error));
    }

    /** ioredis would keep the process alive for a while, to see a socket close that has closed already. */
    override disconnect(): void {
      if (this.stream?.destroyed) this.connecting = false;
      else super.disconnect();
    }
  }

  class MasterConnector extends SentinelConnector {
    constructor(options: unknown) {
      super(options as RedisOptions);
      // No option reaches the clients that talk to the Sentinels. The test of server names fails if this stops working.
      const inner = this as unknown as { connectToSentinel(node: object, options?: RedisOptions): Redis };
      const connectToSentinel = inner.connectToSentinel.bind(this);
      inner.connectToSentinel = (node, given) =>
        connectToSentinel(node, { ...given, Connector: NodeConnector });
    }

    override async connect(report: (type: string, error: Error) => void): Promise<Socket> {
      return (await super.connect(report)).on('error', () => {});
    }
  }

  /** What this gives for the master's address is handed to `tls.connect` whole. */
  function natMap(address: string): { host: string; port: number } {
    const colon = address.lastIndexOf(':');
    const host = address.slice(0, colon);
    return { ...identityOf(host, nameInUrl), host, port: Number(address.slice(colon + 1)) };
  }

  return { node: { Connector: NodeConnector }, sentinel: { Connector: MasterConnector, natMap } };
}
