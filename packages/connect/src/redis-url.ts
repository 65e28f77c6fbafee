import { unescape } from 'node:querystring';
import { readHosts } from './hosts.ts';

export interface RedisUrl {
  topology: 'single' | 'sentinel' | 'cluster';
  secure: boolean;
  nodes: { host: string; port: number }[];
  username?: string;
  password?: string;
  /** The name of Sentinel's master. */
  master?: string;
  db: number;
  parameters: Record<string, string | undefined>;
}

const URL_PARTS =
  /^(?:redis|valkey)(s?)(?:\+(sentinel|cluster))?:\/\/(?:([^:/?]*)(?::((?:(?!\?\w+=).)*))?@)?([^/?@#]+)(\/[^?#]*)?(?:\?([^#]*))?(?:#.*)?$/;

/** Reads a URL of one server, of Sentinels or of a cluster. No error quotes the text. */
export function readRedisUrl(text: string): RedisUrl {
  const [, secure, kind, username, password, hosts, path = '', query] = URL_PARTS.exec(text) ?? [];
  if (!hosts) throw new Error('it needs a scheme and a host');
  const topology = (kind ?? 'single') as RedisUrl['topology'];
  const parameters: RedisUrl['parameters'] = Object.fromEntries(new URLSearchParams(query));
  const nodes = readHosts(hosts).map(({ host = 'localhost', port }) => ({
    host,
    port: port ?? (topology === 'sentinel' ? 26379 : 6379),
  }));
  if (topology === 'single' && nodes.length > 1) {
    throw new Error('several hosts need redis+cluster or redis+sentinel as the scheme');
  }

  const segments = path.split('/').slice(1);
  const master = topology === 'sentinel' ? unescape(segments.shift() ?? '') : undefined;
  if (master === '') throw new Error('it must end in the name of the Sentinel master: /mymaster');
  const db = segments[0] || parameters.db || '0';
  if (topology !== 'cluster' && !/^\d+$/.test(db))
    throw new Error('its database must be a number, such as /0');

  return {
    topology,
    secure: Boolean(secure),
    nodes,
    username: username ? unescape(username) : parameters.username,
    password: password ? unescape(password) : parameters.password,
    master,
    db: Number(db),
    parameters,
  };
}
