/**
 * Name resolution in which one slow name delays no other.
 *
 * getaddrinfo runs on two threads of Node's pool and cannot be cancelled, so two dead name servers would stop
 * every look-up in the worker. The hosts file and then c-ares, which needs no thread, answer nearly all names.
 * getaddrinfo gets only those that DNS has denied, for the sake of search domains, VPNs and mDNS.
 */
import { lookup, Resolver } from 'node:dns/promises';
import { readFile } from 'node:fs/promises';
import { isIP } from 'node:net';
import { normaliseHostname } from '@hooklane/core';
import { LRUCache } from 'lru-cache';
import { codeOf } from './failure.ts';

/** Gives the addresses of a name, or rejects with an error that has a `code`. */
export type Resolve = (hostname: string) => Promise<string[]>;

export interface NameSources {
  /** Default: the system's. */
  hostsFile?: string;
  /** Default: the system's. */
  nameServers?: string[];
  /** Default: getaddrinfo. */
  lastResort?: Resolve;
}

interface Answer {
  addresses: string[];
  ttlMs: number;
}

const SYSTEM_HOSTS_FILE =
  process.platform === 'win32' ? `${process.env.SystemRoot}\\System32\\drivers\\etc\\hosts` : '/etc/hosts';
const LOCAL_TTL_MS = 5_000;
const MAX_TTL_MS = 30_000;
/** Some name servers never answer for one address family. This is how long the other waits for it. */
const SECOND_FAMILY_WAIT_MS = 250;
const DENIED = new Set(['ENOTFOUND', 'ENODATA', 'EREFUSED', 'ECONNREFUSED', 'EBADNAME']);

const getaddrinfo: Resolve = async (hostname) =>
  (await lookup(hostname, { all: true })).map(({ address }) => address);

export function createResolver(sources: NameSources = {}): Resolve {
  const { hostsFile = SYSTEM_HOSTS_FILE, nameServers, lastResort = getaddrinfo } = sources;
  const hostsFiles = new LRUCache({ max: 1, ttl: LOCAL_TTL_MS, fetchMethod: readHosts });
  const answers = new LRUCache<string, string[]>({ max: 10_000 });
  const pending = new Map<string, Promise<string[]>>();

  async function find(hostname: string): Promise<Answer> {
    const listed = (await hostsFiles.fetch(hostsFile))?.get(normaliseHostname(hostname));
    if (listed) return { addresses: listed, ttlMs: LOCAL_TTL_MS };
    try {
      return await askNameServers(hostname, nameServers);
    } catch (error) {
      // Local resolvers answer a name of one label with all sorts of errors.
      const mayBeLocal = DENIED.has(codeOf(error)) || !hostname.includes('.');
      if (!mayBeLocal) throw error;
      return { addresses: await lastResort(hostname), ttlMs: LOCAL_TTL_MS };
    }
  }

  async function findAndKeep(hostname: string): Promise<string[]> {
    try {
      const { addresses, ttlMs } = await find(hostname);
      if (ttlMs > 0) answers.set(hostname, addresses, { ttl: ttlMs });
      return addresses;
    } finally {
      pending.delete(hostname);
    }
  }

  return async (hostname) => {
    const known = answers.get(hostname) ?? pending.get(hostname);
    if (known) return known;
    const addresses = findAndKeep(hostname);
    pending.set(hostname, addresses);
    return addresses;
  };
}

async function readHosts(path: string): Promise<Map<string, string[]>> {
  const hosts = new Map<string, string[]>();
  const text = await readFile(path, 'utf8').catch(() => '');
  for (const line of text.split('\n')) {
    const [address = '', ...names] = line.replace(/#.*/s, '').trim().split(/\s+/);
    if (!isIP(address)) continue;
    for (const name of names.map(normaliseHostname)) hosts.set(name, [...(hosts.get(name) ?? []), address]);
  }
  return hosts;
}

async function askNameServers(hostname: string, nameServers: string[] | undefined): Promise<Answer> {
  // A resolver for each look-up: a shared one lets one name's failures and timing affect the others.
  const resolver = new Resolver({ timeout: 2_000, tries: 3 });
  if (nameServers) resolver.setServers(nameServers);
  const queries = [resolver.resolve4(hostname, { ttl: true }), resolver.resolve6(hostname, { ttl: true })];
  let timer: NodeJS.Timeout | undefined;
  const stopWaitingSoon = (): void =>
    void (timer ??= setTimeout(() => resolver.cancel(), SECOND_FAMILY_WAIT_MS));
  const results = await Promise.allSettled(
    queries.map(async (query) => {
      const records = await query;
      if (records.length > 0) stopWaitingSoon();
      return records;
    }),
  );
  clearTimeout(timer);

  const records = results.flatMap((result) => (result.status === 'fulfilled' ? result.value : []));
  if (records.length === 0) {
    const failed = results.find((result) => result.status === 'rejected');
    throw failed?.reason ?? Object.assign(new Error('The name has no address'), { code: 'ENODATA' });
  }
  return {
    addresses: records.map(({ address }) => address),
    ttlMs: Math.min(MAX_TTL_MS, ...records.map(({ ttl }) => ttl * 1000)),
  };
}
