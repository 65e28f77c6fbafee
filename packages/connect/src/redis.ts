import type { ConnectionOptions } from 'node:tls';
import { ConfigurationError, messageOf } from '@hooklane/core/errors';
import { Cluster, Redis, type RedisOptions } from 'ioredis';
import { connectorsFor } from './redis-sockets.ts';
import { readRedisUrl, type RedisUrl } from './redis-url.ts';
import { loadTlsFiles } from './tls-files.ts';

export { refusalOf } from './redis-refusals.ts';

export type RedisClient = Redis | Cluster;

const FILES = { ca: 'ca', cert: 'cert', key: 'key', passphrase: 'passphrase' };
const LONGEST_DELAY_MS = 1000;

const reconnectDelay = (tries: number): number => Math.min(tries * 100, LONGEST_DELAY_MS);

/** On a cluster, the braces keep a queue's keys in one slot. */
export const queuePrefixOf = ({ isCluster }: { isCluster: boolean }): string =>
  isCluster ? '{bull}' : 'bull';

/** Where SELECT is refused, ioredis carries on in database 0, which may be somebody else's. This hangs up. */
class StrictRedis extends Redis {
  constructor(options: RedisOptions) {
    super(options as Redis['options'] & { replyMapping?: 'legacy' });
    this.on('error', ({ command }: Error & { command?: { name: string } }) => {
      if (command?.name !== 'select') return;
      this.options.retryStrategy = () => LONGEST_DELAY_MS;
      this.stream.destroy();
    });
  }

  override duplicate(override?: object): never {
    return new StrictRedis({ ...this.options, ...override }) as never;
  }
}

function read(url: string, setting: string): RedisUrl {
  try {
    return readRedisUrl(url);
  } catch (error) {
    throw new ConfigurationError(`${setting} is not a Redis URL: ${messageOf(error)}`);
  }
}

function tlsOf({ secure, parameters }: RedisUrl, setting: string): ConnectionOptions | undefined {
  if (secure || parameters.tls) return { secureContext: loadTlsFiles(setting, parameters, FILES) };
  const unused = Object.values(FILES).find((name) => name in parameters);
  if (unused)
    throw new ConfigurationError(`${setting} has ${unused}=, which is for TLS: start it with rediss`);
  return undefined;
}

/** A client that reconnects for ever, for a URL in any of the three forms. `setting` names the URL in errors. */
export function connectRedis(text: string, setting: string, given: RedisOptions = {}): RedisClient {
  const url = read(text, setting);
  const { topology, nodes, username, password, db, parameters } = url;
  const connectors = connectorsFor(nodes.map(({ host }) => host));
  const tls = tlsOf(url, setting);
  const server: RedisOptions = {
    // ioredis takes any of its options from a query, as in ?family=6.
    ...(topology === 'single' && parameters),
    ...given,
    ...connectors.node,
    ...(parameters.family && { family: Number(parameters.family) }),
    username,
    password,
    tls,
    connectTimeout: Number(parameters.connectTimeout ?? 3000),
    // The check needs INFO, which many users may not run.
    enableReadyCheck: false,
    // After a failover, the old primary is a replica that refuses writes.
    reconnectOnError: (error) => error.message.includes('READONLY'),
  };

  if (topology === 'cluster') {
    return new Cluster(nodes, {
      redisOptions: server,
      enableOfflineQueue: given.enableOfflineQueue ?? true,
      clusterRetryStrategy: reconnectDelay,
      // A certificate is checked against the node's name, which a look-up would replace with its address.
      dnsLookup: (host, done) => done(null, host),
    });
  }
  if (topology === 'single')
    return new StrictRedis({ ...server, ...nodes[0], db, retryStrategy: reconnectDelay });
  return new StrictRedis({
    ...server,
    ...connectors.sentinel,
    db,
    sentinels: nodes,
    name: url.master,
    sentinelUsername: parameters.sentinelUsername,
    sentinelPassword: parameters.sentinelPassword,
    sentinelTLS: tls,
    enableTLSForSentinelMode: Boolean(tls),
    sentinelCommandTimeout: 3000,
    failoverDetector: true,
    retryStrategy: reconnectDelay,
    sentinelRetryStrategy: reconnectDelay,
  });
}
