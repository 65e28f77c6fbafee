import { randomBytes } from 'node:crypto';
import {
  type cleanUpList,
  freePort,
  type HooklaneProcess,
  query,
  spawnHooklane,
  startPostgres,
  startRedis,
  startTcpProxy,
  type TcpProxy,
  type TestPostgres,
  type TestRedis,
} from '@hooklane/testkit';

export type CleanUp = ReturnType<typeof cleanUpList>;

/** A place in the fleet, which one process after another fills. */
export interface Member {
  url: string;
  process: HooklaneProcess;
  /** Its own ways to Postgres and to Redis. */
  links: TcpProxy[];
  /** Ends its process with this signal, runs `meanwhile`, and starts another. */
  replace(signal: 'SIGTERM' | 'SIGKILL', meanwhile?: () => Promise<unknown>): Promise<void>;
}

export interface Fleet {
  postgres: TestPostgres;
  redis: TestRedis;
  apis: Member[];
  workers: Member[];
  /** The lanes that are leased and have work: each one's webhook, and the process that holds it. */
  leases(): Promise<{ webhook: string; pid: number }[]>;
}

/** The lease, the sweeper and the timeouts keep their defaults. */
const SETTINGS = {
  HOOKLANE_SCHEME_WHITELIST: 'http',
  HOOKLANE_ALLOWED_NETWORKS: '127.0.0.1',
  HOOKLANE_RETRY_INITIAL: '200ms',
  HOOKLANE_RETRY_MAX: '2s',
};

const LEASES = `
  SELECT description AS webhook, pid FROM lanes
  JOIN workers ON workers.id = lease_owner JOIN webhooks ON webhooks.id = webhook_id
  WHERE lease_until > now()
    AND EXISTS (SELECT FROM deliveries WHERE webhook_id = webhooks.id AND finished_at IS NULL)`;

/** Two APIs and three workers as real processes, on a Postgres and a Redis of their own. */
export async function startFleet(cleanUp: CleanUp, mishaps: string[]): Promise<Fleet> {
  const postgres = cleanUp.add(await startPostgres({ fsync: true }), (server) => server.stop());
  const redis = cleanUp.add(await startRedis(), (server) => server.stop());
  const key = randomBytes(32).toString('base64');

  async function addMember(role: 'api' | 'worker'): Promise<Member> {
    const link = async (url: string) => cleanUp.add(await startTcpProxy(url), (proxy) => proxy.close());
    const [toPostgres, toRedis] = [await link(postgres.url), await link(redis.url)];
    const port = String(await freePort());
    const env = {
      ...SETTINGS,
      DATABASE_URL: toPostgres.url,
      REDIS_URL: toRedis.url,
      HOOKLANE_ENCRYPTION_KEY: key,
      PORT: port,
      HOOKLANE_WORKER_PORT: port,
    };
    let expectedEnd: number | string | undefined;

    function spawn(): HooklaneProcess {
      expectedEnd = undefined;
      const process = spawnHooklane([role], env);
      void process.exited.then((end) => {
        if (end !== expectedEnd)
          mishaps.push(`One ${role} ended with ${end}: ${process.output.slice(-1000)}`);
      });
      return process;
    }
    function end(signal: 'SIGTERM' | 'SIGKILL'): Promise<unknown> {
      expectedEnd = signal === 'SIGTERM' ? 0 : signal;
      return member.process.stop(signal);
    }

    const member: Member = {
      url: `http://127.0.0.1:${port}`,
      process: spawn(),
      links: [toPostgres, toRedis],
      async replace(signal, meanwhile) {
        await end(signal);
        await meanwhile?.();
        member.process = spawn();
        await member.process.ready();
      },
    };
    return cleanUp.add(member, () => end('SIGKILL'));
  }

  const members: Member[] = [];
  for (const role of ['api', 'api', 'worker', 'worker', 'worker'] as const)
    members.push(await addMember(role));
  await Promise.all(members.map(({ process }) => process.ready()));
  return {
    postgres,
    redis,
    apis: members.slice(0, 2),
    workers: members.slice(2),
    leases: () => query(postgres.url, LEASES),
  };
}
