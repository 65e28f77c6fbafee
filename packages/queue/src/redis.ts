import { readFileSync } from 'node:fs';
import { isIP, type Socket } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { ConfigurationError, messageOf, percentDecode } from '@hooklane/core';
import { Cluster, Redis, type RedisOptions } from 'ioredis';

const URL_PARTS =
  /^redis(s?)(?:\+(sentinel|cluster))?:\/\/(?:([^:@/]*)(?::(.*))?@)?([^/?@]+)(\/[^?]*)?(?:\?(.*))?$/;

const reconnectDelay = (tries: number): number => Math.min(tries * 100, 1000);

// ioredis listens for one error on each socket, but TLS can raise a second, which would end the process. This
// is on the prototype because BullMQ, Sentinel and Cluster all make clients of their own.
const sockets = new WeakMap<object, Socket | undefined>();
Object.defineProperty(Redis.prototype, 'stream', {
  configurable: true,
  get(this: Redis) {
    return sockets.get(this);
  },
  set(this: Redis, socket: Socket | undefined) {
    socket?.on('error', () => {});
    sockets.set(this, socket);
  },
});

export function isCluster(url: string): boolean {
  return URL_PARTS.exec(url)?.[2] === 'cluster';
}

/** `ca` names the only authorities to trust. `cert` and `key` are for a server that asks who we are. */
function readTlsFiles(parameters: URLSearchParams, secure: boolean): ConnectionOptions | undefined {
  const tls: ConnectionOptions = {};
  for (const name of ['ca', 'cert', 'key'] as const) {
    const path = parameters.get(name);
    if (path === null) continue;
    if (!secure)
      throw new ConfigurationError(`REDIS_URL has ${name}=, which is for TLS: start it with rediss`);
    try {
      tls[name] = readFileSync(path);
    } catch (error) {
      throw new ConfigurationError(`The ${name} file of REDIS_URL cannot be read: ${messageOf(error)}`);
    }
  }
  return secure ? tls : undefined;
}

/** A client that reconnects for ever, for a URL in any of the three forms of REDIS_URL. */
export function connectRedis(url: string, given: RedisOptions): Redis | Cluster {
  const [, secure, topology, username, password, hosts, path = '', query] = URL_PARTS.exec(url) ?? [];
  if (!hosts) throw new ConfigurationError('REDIS_URL has no host');
  const options: RedisOptions = {
    ...given,
    connectTimeout: 3000,
    // After a failover, the old primary is a replica that refuses writes.
    reconnectOnError: (error) => error.message.startsWith('READONLY'),
  };
  const parameters = new URLSearchParams(query);
  const tls = readTlsFiles(parameters, Boolean(secure));
  const nodes = hosts.split(',').map((node) => {
    const [, host = '', port] = /^\[?(.*?)\]?(?::(\d+))?$/.exec(node) ?? [];
    return { host, port: Number(port ?? (topology === 'sentinel' ? 26379 : 6379)) };
  });
  if (!topology) {
    // Hosted services tell their customers apart by the name in the handshake.
    const servername = nodes.find(({ host }) => !isIP(host))?.host;
    return new Redis(url, { ...options, tls: tls && { ...tls, servername }, retryStrategy: reconnectDelay });
  }

  const server = {
    ...options,
    tls,
    username: username ? percentDecode(username) : undefined,
    password: password ? percentDecode(password) : undefined,
  };
  if (topology === 'cluster') {
    const { enableOfflineQueue = true } = given;
    return new Cluster(nodes, {
      redisOptions: server,
      enableOfflineQueue,
      clusterRetryStrategy: reconnectDelay,
      // A certificate is checked against the node's name, which a look-up would replace with its address.
      dnsLookup: (host, done) => done(null, host),
    });
  }

  const [, name, db] = path.split('/');
  if (!name) throw new ConfigurationError('REDIS_URL must end in the name of the Sentinel master: /mymaster');
  return new Redis({
    ...server,
    sentinels: nodes,
    name: percentDecode(name),
    db: Number(db ?? 0),
    sentinelPassword: parameters.get('sentinelPassword') ?? undefined,
    sentinelTLS: tls,
    enableTLSForSentinelMode: Boolean(tls),
    sentinelCommandTimeout: 3000,
    failoverDetector: true,
    retryStrategy: reconnectDelay,
    sentinelRetryStrategy: reconnectDelay,
  });
}
