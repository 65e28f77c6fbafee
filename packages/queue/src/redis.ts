import { ConfigurationError, percentDecode } from '@hooklane/core';
import { Cluster, Redis, type RedisOptions } from 'ioredis';

const URL_PARTS =
  /^redis(s?)(?:\+(sentinel|cluster))?:\/\/(?:([^:@/]*)(?::(.*))?@)?([^/?@]+)(\/[^?]*)?(?:\?(.*))?$/;

const reconnectDelay = (tries: number): number => Math.min(tries * 100, 1000);

export function isCluster(url: string): boolean {
  return URL_PARTS.exec(url)?.[2] === 'cluster';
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
  if (!topology) return new Redis(url, { ...options, retryStrategy: reconnectDelay });

  const nodes = hosts.split(',').map((node) => {
    const [, host, port] = /^\[?(.*?)\]?(?::(\d+))?$/.exec(node) ?? [];
    return { host, port: Number(port ?? (topology === 'sentinel' ? 26379 : 6379)) };
  });
  const tls = secure ? {} : undefined;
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
    });
  }

  const [, name, db] = path.split('/');
  if (!name) throw new ConfigurationError('REDIS_URL must end in the name of the Sentinel master: /mymaster');
  return new Redis({
    ...server,
    sentinels: nodes,
    name: percentDecode(name),
    db: Number(db ?? 0),
    sentinelPassword: new URLSearchParams(query).get('sentinelPassword') ?? undefined,
    sentinelTLS: tls,
    enableTLSForSentinelMode: Boolean(tls),
    sentinelCommandTimeout: 3000,
    failoverDetector: true,
    retryStrategy: reconnectDelay,
    sentinelRetryStrategy: reconnectDelay,
  });
}
