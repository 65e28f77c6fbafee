// What each kind of fault does to the fleet.
import { setTimeout as sleep } from 'node:timers/promises';
import { query, type TcpProxy } from '@hooklane/testkit';
import type { Server, Standby } from './database.ts';
import type { Member } from './fleet.ts';
import { goBack } from './go-back.ts';
import type { Fault } from './history.ts';
import type { Load } from './load.ts';
import { lockLanes } from './lock-lanes.ts';
import type { Stage } from './run.ts';
import type { FaultKind } from './schedule.ts';

export interface Blow {
  /** Its entry in the history. */
  fault: Fault;
  dice: number;
  witness: string;
  /** Answers the witness's open request. */
  answer(): void;
  /** The worker that is calling the witness. */
  victim: Member;
  /** Writes down which lanes the victim holds. */
  noteLanes(): Promise<void>;
}

export interface Strike {
  /** Runs before the fault begins, and excuses nothing. */
  prepare?(): Promise<unknown>;
  strike(blow: Blow): Promise<unknown>;
}

/** Longer than a statement's timeout. */
const HALF_OPEN_MS = 5000;

/** For what a worker had already written to reach Postgres and the receiver. */
const SETTLING_MS = 250;

const linksOf = (...members: Member[]): TcpProxy[] => members.flatMap(({ links }) => Object.values(links));
const outage = (dice: number): Promise<void> => sleep(300 + 2000 * dice);

async function silence(links: TcpProxy[], meanwhile: () => Promise<unknown>): Promise<void> {
  for (const link of links) link.blackHole();
  await meanwhile();
  for (const link of links) link.restore();
}

export function strikesOn(stage: Stage, load: Load): Record<FaultKind, Strike> {
  const [{ fleet }, { jobs }, { leaseMs }] = [stage, stage.application, stage.history];
  const { redis, apis, workers } = fleet;
  const pastTheLease = (): Promise<void> => sleep(leaseMs + 2500);
  let standby: Server;
  let lagging: Standby;

  async function replacePrimary(next: Server): Promise<void> {
    await fleet.postgres.crash();
    fleet.postgres.disk.remove();
    fleet.postgres = next;
    for (const { links } of [...apis, ...workers]) links.postgres.pointAt(next.url);
    fleet.postgresLink.pointAt(next.url);
  }

  async function roll(victim: Member): Promise<void> {
    const inTurn = async (members: Member[]): Promise<void> => {
      for (const member of members) await member.replace('SIGTERM');
    };
    await Promise.all([inTurn([...new Set([victim, ...workers])]), inTurn(apis)]);
  }

  return {
    'kill-worker': {
      // Its lanes may be taken over the moment that it dies, so it is held still while they are noted.
      async strike({ victim, noteLanes }) {
        victim.process.signal('SIGSTOP');
        await sleep(SETTLING_MS).then(noteLanes);
        await victim.replace('SIGKILL');
      },
    },
    'kill-api': { strike: ({ dice }) => apis[Math.floor(dice * apis.length)]!.replace('SIGKILL') },
    'freeze-worker': {
      async strike({ victim, noteLanes }) {
        victim.process.signal('SIGSTOP');
        await Promise.all([sleep(SETTLING_MS).then(noteLanes), pastTheLease()]);
        victim.process.signal('SIGCONT');
      },
    },
    'isolate-worker': {
      strike: ({ victim, noteLanes }) =>
        silence(linksOf(victim), () => Promise.all([sleep(1000).then(noteLanes), pastTheLease()])),
    },
    'flush-redis': { strike: () => jobs.whileRedisIsEmptied(redis.flush) },
    'kill-redis': {
      strike: ({ dice }) =>
        jobs.whileRedisIsEmptied(async () => {
          await redis.kill();
          await outage(dice);
          await redis.restart();
        }),
    },
    'crash-postgres': {
      async strike({ dice }) {
        await fleet.postgres.crash();
        await outage(dice);
        await fleet.postgres.recover();
      },
    },
    'fail-over': {
      prepare: async () => (standby = await fleet.postgres.addSynchronousStandby()),
      // The address moves first, so for a moment the services meet a server that only reads.
      async strike({ dice }) {
        await replacePrimary(standby);
        await outage(dice);
        await query(standby.url, 'SELECT pg_promote()');
      },
    },
    'fail-over-lagging': {
      prepare: async () => (lagging = await fleet.postgres.addAsynchronousStandby()),
      strike: (blow) =>
        goBack(stage, load, blow, async (onFixed) => {
          await lagging.stopReceiving();
          onFixed();
          return async () => {
            await replacePrimary(lagging);
            await query(lagging.url, 'SELECT pg_promote()');
          };
        }),
    },
    'restore-backup': { strike: (blow) => goBack(stage, load, blow, fleet.postgres.dump) },
    'lock-lane': { strike: (blow) => lockLanes(stage, blow) },
    'fill-disk': {
      // Statements fail first. If the log then needs a new file, Postgres stops.
      async strike({ dice }) {
        const { url, disk, recover } = fleet.postgres;
        await disk.whileFull(async () => {
          const write = query(url, 'CREATE TEMPORARY TABLE probe AS SELECT generate_series(1, 1000000)');
          if (await write.catch(() => false)) throw new Error('The disk was not full');
          await outage(dice);
        });
        await recover();
      },
    },
    'cut-connections': { strike: async () => linksOf(...apis, ...workers).forEach((link) => link.cut()) },
    'half-open-connections': {
      // An isolated worker's links stay as they are.
      strike: ({ dice }) =>
        silence(
          linksOf(...apis, ...workers).filter((link) => !link.isBlackHole()),
          () => sleep(HALF_OPEN_MS + 1000 * dice),
        ),
    },
    'rolling-restart': { strike: ({ victim }) => roll(victim) },
    'rolling-upgrade': {
      // The first new process migrates, under the feet of the old ones.
      async strike({ victim }) {
        const migration = fleet.build.addMigration();
        await roll(victim);
        const applied = await query(fleet.postgres.url, 'SELECT FROM hooklane_migrations WHERE name = $1', [
          migration,
        ]);
        if (applied.length === 0) throw new Error(`The new build did not apply ${migration}`);
      },
    },
  };
}
