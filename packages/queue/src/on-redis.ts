import { connectRedis, queuePrefixOf, type RedisClient, refusalOf } from '@hooklane/connect/redis';
import { messageOf } from '@hooklane/core';
import { type BackendFactory, createRedisBackend } from 'bullmq';
import { EVENTS_QUEUE, LANES_QUEUE, type Link, type Role, SILENCE_MS, within } from './link.ts';

/**
 * A full Redis refuses a script whose first write takes memory, as taking a job does, so the queue could never be
 * emptied. A script that has written once may go on, and this write changes nothing.
 */
function allowWhenFull(client: RedisClient): void {
  const define = client.defineCommand.bind(client);
  client.defineCommand = (name, script) =>
    define(name, {
      ...script,
      lua: `if KEYS[1] then redis.call('DEL', KEYS[1] .. ':none') end\n${script.lua}`,
    });
}

const OVERWRITE = `
  if redis.call('GET', KEYS[2]) == ARGV[2] or redis.call('HGET', KEYS[1], 'finishedOn') == ARGV[3] then
    redis.call('HSET', KEYS[1], 'data', ARGV[1], 'progress', 0)
    redis.call('DEL', KEYS[3])
  end`;

type Overwriter = RedisClient & { overwriteJob(...values: (string | number)[]): Promise<unknown> };

export function linkToRedis(url: string, role: Role, onError: (error: unknown) => void): Link {
  const connection = connectRedis(url, 'REDIS_URL', {
    socketTimeout: SILENCE_MS[role],
    ...(role === 'producer'
      ? { enableOfflineQueue: false, maxRetriesPerRequest: 0 }
      : { maxRetriesPerRequest: null }),
  });
  connection.on('error', onError);
  if (role === 'consumer') allowWhenFull(connection);
  connection.defineCommand('overwriteJob', { numberOfKeys: 3, lua: OVERWRITE });
  return {
    // BullMQ asks for the version once, and a client whose one question failed or was refused would never work.
    options: { connection, prefix: queuePrefixOf(connection), skipVersionCheck: true },
    factory: createRedisBackend as BackendFactory,
    awaitReady: false,
    overwrite({ queueQualifiedName, id, token = '', finishedOn = '' }, data) {
      const keys = ['', ':lock', ':logs'].map((part) => `${queueQualifiedName}:${id}${part}`);
      return (connection as Overwriter).overwriteJob(...keys, JSON.stringify(data), token, finishedOn);
    },
    isDown: () => connection.status !== 'ready',
    disconnect: () => connection.disconnect(),
  };
}

export interface RedisReport {
  /** Why the queue cannot run now, and what to change. */
  fault?: string;
  /** Only another REDIS_URL mends it. */
  lasting?: boolean;
  /** The fields of INFO, where the user may run it. */
  info: Record<string, string | undefined>;
}

/** Touches both queues' keys from a script, and writes, as BullMQ does. */
const TRIAL = `redis.call('EXISTS', KEYS[1]) return redis.call('DEL', KEYS[2])`;

/** Tries Redis once, and gives up at the first fault or after a few seconds. */
export async function examineRedis(url: string): Promise<RedisReport> {
  const client = connectRedis(url, 'REDIS_URL');
  const report: RedisReport = { fault: 'It does not answer', info: {} };

  async function trial(): Promise<void> {
    const keys = [EVENTS_QUEUE, LANES_QUEUE].map((queue) => `${queuePrefixOf(client)}:${queue}:none`);
    const info = await client.info().catch(() => '');
    for (const [, name, value] of info.matchAll(/^(\w+):(.*)$/gm)) report.info[name!] = value;
    await client.eval(TRIAL, keys.length, ...keys);
    report.fault = undefined;
  }

  const failure = new Promise((_, reject) => client.on('error', reject));
  const ended = Promise.race([failure, trial()]).catch((error: unknown) => {
    const refusal = refusalOf(error);
    report.fault = refusal?.message ?? messageOf(error);
    report.lasting = refusal?.lasting || report.info.redis_mode === 'sentinel';
  });
  await within(SILENCE_MS.producer, ended);
  const found = { ...report };
  client.disconnect();
  return found;
}

/** What Redis is set to do that would lose jobs. */
export function evictionWarning({
  info: { maxmemory, maxmemory_policy: policy },
}: RedisReport): string | undefined {
  if (!policy || policy === 'noeviction' || maxmemory === '0') return undefined;
  return `Redis drops keys when it is full (${policy}), and queued events with them: set maxmemory-policy noeviction`;
}
