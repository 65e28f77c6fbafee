/**
 * Carries out a schedule of faults, one after another. Only the wait of a frozen or isolated worker runs on
 * beside the faults that follow.
 *
 * Each fault has a witness: a new webhook with three events, the first of them in flight as the fault strikes.
 * So no fault can miss. And since nothing more is published to a witness, no later event can wake its lane.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { loadSettings } from '@hooklane/runtime';
import { waitFor } from '@hooklane/testkit';
import type { Fleet, Member } from './fleet.ts';
import type { Fault, History } from './history.ts';
import type { Publishers } from './publishers.ts';
import type { ChaosReceiver } from './receiver.ts';
import type { FaultKind, PlannedFault } from './schedule.ts';

const PAST_THE_LEASE_MS = loadSettings({}).leaseMs + 2500;

/** Longer than a statement's timeout. */
const HALF_OPEN_MS = 5000;
const WITNESS_PATIENCE_MS = 20_000;

/** The victim is away for longer than a lease. */
const LASTING: FaultKind[] = ['freeze-worker', 'isolate-worker'];

/** The witness never answers: its request must end with its worker, or be aborted by it. */
const UNANSWERED: FaultKind[] = ['kill-worker', 'isolate-worker'];

export interface Stage {
  fleet: Fleet;
  publishers: Publishers;
  receiver: ChaosReceiver;
  history: History;
}

interface Strike {
  dice: number;
  /** The worker that is calling the witness. */
  victim: Member;
  /** Writes down which lanes the victim holds. */
  noteLanes(): Promise<void>;
}

function strikes({ fleet, publishers }: Stage): Record<FaultKind, (strike: Strike) => Promise<unknown>> {
  const { postgres, redis, apis, workers } = fleet;
  const outage = (dice: number): Promise<void> => sleep(500 + 2500 * dice);
  const everyLink = [...apis, ...workers].flatMap(({ links }) => links);

  return {
    'kill-worker': ({ victim, noteLanes }) => victim.replace('SIGKILL', () => sleep(250).then(noteLanes)),
    'kill-api': ({ dice }) => apis[Math.floor(dice * apis.length)]!.replace('SIGKILL'),
    async 'freeze-worker'({ victim, noteLanes }) {
      victim.process.signal('SIGSTOP');
      await Promise.all([sleep(250).then(noteLanes), sleep(PAST_THE_LEASE_MS)]);
      victim.process.signal('SIGCONT');
    },
    async 'isolate-worker'({ victim, noteLanes }) {
      for (const link of victim.links) link.blackHole();
      await Promise.all([sleep(1000).then(noteLanes), sleep(PAST_THE_LEASE_MS)]);
      for (const link of victim.links) link.restore();
    },
    'flush-redis': () => publishers.whileRedisIsEmptied(redis.flush),
    'kill-redis': ({ dice }) =>
      publishers.whileRedisIsEmptied(async () => {
        await redis.kill();
        await outage(dice);
        await redis.restart();
      }),
    async 'crash-postgres'({ dice }) {
      await postgres.crash();
      await outage(dice);
      await postgres.restart();
    },
    'cut-connections': async () => everyLink.forEach((link) => link.cut()),
    async 'half-open-connections'({ dice }) {
      // An isolated worker's links stay as they are.
      const links = everyLink.filter((link) => !link.isBlackHole());
      for (const link of links) link.blackHole();
      await sleep(HALF_OPEN_MS + 1000 * dice);
      for (const link of links) link.restore();
    },
    async 'rolling-restart'({ victim }) {
      const roll = async (members: Member[]): Promise<void> => {
        for (const member of members) await member.replace('SIGTERM');
      };
      await Promise.all([roll([...new Set([victim, ...workers])]), roll(apis)]);
    },
  };
}

export async function runFaults(
  stage: Stage,
  plan: PlannedFault[],
  onStrike: (kind: FaultKind) => void,
): Promise<void> {
  const { fleet, publishers, receiver, history } = stage;
  const strike = strikes(stage);
  let away: { worker: Member; until: Promise<unknown> } | undefined;

  for (const [index, { kind, afterMs, dice }] of plan.entries()) {
    if (LASTING.includes(kind) || kind === 'rolling-restart') await away?.until;
    await sleep(afterMs);

    const witness = `witness${index}`;
    const { arrived, answer } = receiver.holdNext(witness);
    await publishers.subscribe({ name: witness, topic: witness, ordered: true });
    await publishers.byRest([1, 2, 3].map((number) => ({ topic: witness, number })));
    await Promise.race([arrived, sleep(WITNESS_PATIENCE_MS, undefined, { ref: false })]);
    const holder = (await fleet.leases()).find(({ webhook }) => webhook === witness)?.pid;
    const present = fleet.workers.filter((worker) => worker !== away?.worker);
    const victim = present.find(({ process }) => process.pid === holder) ?? present[0]!;

    const { pid } = victim.process;
    const fault: Fault = { kind, startedAt: Date.now(), endedAt: Infinity };
    async function noteLanes(): Promise<void> {
      const held = (await fleet.leases()).filter((lease) => lease.pid === pid);
      fault.held = { webhooks: held.map(({ webhook }) => webhook), at: Date.now() };
    }
    history.faults.push(fault);
    onStrike(kind);
    if (!UNANSWERED.includes(kind) || pid !== holder) setTimeout(answer, 100);
    const struck = strike[kind]({ dice, victim, noteLanes }).then(() => (fault.endedAt = Date.now()));

    if (LASTING.includes(kind)) {
      away = { worker: victim, until: struck.then(() => (away = undefined)) };
      await waitFor(() => fault.held);
    } else await struck;
  }
  await away?.until;
}
