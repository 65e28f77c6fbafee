import { randomBytes } from 'node:crypto';
import { OUTBOX_SQL } from '@hooklane/store';
import {
  type cleanUpList,
  type HooklaneProcess,
  query,
  spawnHooklane,
  startPostgres,
  startRedis,
  startTcpProxy,
  type TcpProxy,
  type TestRedis,
} from '@hooklane/testkit';
import { type Build, copyBuild } from './build.ts';
import { type Server, startDatabase } from './database.ts';
import type { History } from './history.ts';

export type CleanUp = ReturnType<typeof cleanUpList>;

export const QUEUE_BACKENDS = ['redis', 'postgres'] as const;
export type QueueBackend = (typeof QUEUE_BACKENDS)[number];

/** A place in the fleet, which one process after another fills. */
export interface Member {
  /** While it has a process that serves. */
  url?: string;
  process: HooklaneProcess;
  /** Its own ways to each server. */
  links: Record<'postgres' | 'redis' | 'outbox', TcpProxy>;
  /** Ends its process with this signal, runs `meanwhile`, and starts another. */
  replace(signal: 'SIGTERM' | 'SIGKILL', meanwhile?: () => Promise<unknown>): Promise<void>;
}

export interface Fleet {
  /** The primary, for now. */
  postgres: Server;
  /** Leads to the primary, for an application whose queue is there. */
  postgresLink: TcpProxy;
  /** The services only use it if the queue is on Redis. */
  redis: TestRedis;
  queue: QueueBackend;
  /** The database of the application that has the outbox. */
  outboxUrl: string;
  build: Build;
  apis: Member[];
  workers: Member[];
  /** The lanes that are leased: each one's webhook, and the process that holds it. */
  leases(): Promise<{ webhook: string; pid: number }[]>;
}

/** The sweeper and the timeouts keep their defaults. Old history is removed all through a long run. */
const SETTINGS = {
  HOOKLANE_SCHEME_WHITELIST: 'http',
  HOOKLANE_ALLOWED_NETWORKS: '127.0.0.1',
  HOOKLANE_RETRY_INITIAL: '200ms',
  HOOKLANE_RETRY_MAX: '2s',
  HOOKLANE_RETENTION: '3m',
};

const LEASES = `
  SELECT description AS webhook, pid FROM lanes
  JOIN workers ON workers.id = lease_owner JOIN webhooks ON webhooks.id = webhook_id WHERE lease_until > now()`;

const KEPT_OUTPUT = 2000;

/** Two APIs and three workers as real processes, on servers of their own. */
export async function startFleet(
  cleanUp: CleanUp,
  history: History,
  { queue, fillableDisk }: { queue: QueueBackend; fillableDisk: boolean },
): Promise<Fleet> {
  const build = copyBuild(cleanUp);
  const postgres = await startDatabase(cleanUp, fillableDisk);
  const redis = cleanUp.add(await startRedis(), ({ stop }) => stop());
  const { url: outboxUrl } = cleanUp.add(await startPostgres(), ({ stop }) => stop());
  await query(outboxUrl, OUTBOX_SQL);
  const key = randomBytes(32).toString('base64');
  const link = async (url: string) => cleanUp.add(await startTcpProxy(url), (proxy) => proxy.close());
  const postgresLink = await link(postgres.url);

  async function addMember(role: 'api' | 'worker'): Promise<Member> {
    const links = {
      postgres: await link(postgres.url),
      redis: await link(redis.url),
      outbox: await link(outboxUrl),
    };
    const env = {
      ...SETTINGS,
      DATABASE_URL: links.postgres.url,
      REDIS_URL: queue === 'redis' ? links.redis.url : undefined,
      HOOKLANE_OUTBOX_URL: links.outbox.url,
      HOOKLANE_ENCRYPTION_KEY: key,
      HOOKLANE_LEASE: `${history.leaseMs}ms`,
    };
    let expectedEnd: number | string | undefined;

    async function spawn(): Promise<void> {
      expectedEnd = undefined;
      const process = (member.process = spawnHooklane([role], env, { command: build.command }));
      void process.exited.then((end) => {
        if (end === expectedEnd) return;
        history.mishaps.push(`One ${role} ended with ${end}: ${process.output.slice(-KEPT_OUTPUT)}`);
      });
      member.url = await process.ready();
      // It logs a line for each delivery, and all of them would not fit in memory.
      function sift(): void {
        const lines = process.stdout.split('\n');
        Object.assign(process, {
          stdout: lines.pop(),
          stderr: '',
          output: process.output.slice(-KEPT_OUTPUT),
        });
        for (const line of lines.filter((it) => /"level":"(warn|error)"/.test(it))) {
          history.warnings.push(`${role} ${process.pid} ${line}`);
        }
      }
      const sifting = setInterval(sift, 1000);
      void process.exited.then(() => clearInterval(sifting)).then(sift);
    }
    function end(signal: 'SIGTERM' | 'SIGKILL'): Promise<unknown> {
      expectedEnd = signal === 'SIGTERM' ? 0 : signal;
      return member.process.stop(signal);
    }

    const member = {
      links,
      async replace(signal, meanwhile) {
        await end(signal);
        delete member.url;
        await meanwhile?.();
        await spawn();
      },
    } as Member;
    cleanUp.add(member, () => end('SIGKILL'));
    starting.push(spawn());
    return member;
  }

  const starting: Promise<void>[] = [];
  const apis = [await addMember('api'), await addMember('api')];
  const workers = [await addMember('worker'), await addMember('worker'), await addMember('worker')];
  await Promise.all(starting);
  const leases: Fleet['leases'] = () => query(fleet.postgres.url, LEASES);
  const fleet: Fleet = { postgres, postgresLink, redis, queue, outboxUrl, build, apis, workers, leases };
  return fleet;
}
