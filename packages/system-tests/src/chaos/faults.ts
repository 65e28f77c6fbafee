/**
 * Carries out a schedule of faults. They begin in its order, and those that strike different parts overlap.
 * Fault n of N waits until n/N of the deliveries are promised, so that the faults and the load end together.
 *
 * Each fault has a witness: a new webhook with a few events, the first of them in flight as the fault strikes.
 * So no fault can miss. And since nothing more is published to a witness, no later event can wake its lane.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Member } from './fleet.ts';
import type { Fault } from './history.ts';
import { LANES, type Load } from './load.ts';
import type { Stage } from './run.ts';
import type { FaultKind, PlannedFault } from './schedule.ts';
import { lookForStranded } from './stranded.ts';
import { strikesOn } from './strikes.ts';

const WITNESS_EVENTS = [1, 2, 3];
const WITNESS_PATIENCE_MS = 20_000;

/** What a fault can take away for a while: an API or a worker that restarts, a worker that is silent, or Redis. */
type Part = 'api' | 'worker' | 'silent worker' | 'redis';

/** A service that starts without Postgres gives up, as it should. */
const STARTED: Part[] = ['api', 'worker'];

const EVERY_PART: Part[] = [...STARTED, 'silent worker', 'redis'];

/** A fault begins once the parts that it `needs` are back. If it `takes` one, the next need not wait for its end. */
const TURNS: Record<FaultKind, { needs: Part[]; takes?: Part }> = {
  'kill-worker': { needs: ['worker'], takes: 'worker' },
  'kill-api': { needs: ['api'], takes: 'api' },
  'freeze-worker': { needs: ['worker', 'silent worker'], takes: 'silent worker' },
  'isolate-worker': { needs: ['worker', 'silent worker'], takes: 'silent worker' },
  'flush-redis': { needs: ['redis'], takes: 'redis' },
  'kill-redis': { needs: ['redis'], takes: 'redis' },
  'crash-postgres': { needs: STARTED },
  'fail-over': { needs: STARTED },
  'fail-over-lagging': { needs: EVERY_PART },
  'restore-backup': { needs: EVERY_PART },
  'lock-lane': { needs: EVERY_PART },
  'fill-disk': { needs: STARTED },
  'cut-connections': { needs: STARTED },
  'half-open-connections': { needs: STARTED },
  'rolling-restart': { needs: [...STARTED, 'silent worker'] },
  'rolling-upgrade': { needs: [...STARTED, 'silent worker'] },
};

/** The witness never answers: its request must end with its worker, or be aborted by it. */
const UNANSWERED: FaultKind[] = ['kill-worker', 'isolate-worker'];

/** The strike chooses the moment at which the witness answers. */
const ANSWERED_BY_STRIKE: FaultKind[] = ['fail-over-lagging', 'restore-backup', 'lock-lane'];

export async function runFaults(
  stage: Stage,
  load: Load,
  plan: PlannedFault[],
  onStrike: (kind: FaultKind) => void,
): Promise<void> {
  const { fleet, application, receiver, history } = stage;
  const strikes = strikesOn(stage, load);
  const backAgain: Partial<Record<Part, Promise<unknown>>> = {};
  const absent = new Set<Member>();

  for (const [index, { kind, afterMs, dice }] of plan.entries()) {
    const { needs, takes } = TURNS[kind];
    await load.reach((index + 1) / plan.length);
    await Promise.all([
      sleep(afterMs),
      strikes[kind].prepare?.(),
      ...needs.map(async (part) => backAgain[part]),
    ]);

    const witness = `witness${index}`;
    const { arrived, answer } = receiver.holdNext(witness);
    await application.subscribe({ ...LANES[index % LANES.length]!, name: witness, topic: witness, keys: 1 });
    await application.publish('batch', { topic: witness, keys: 1 }, WITNESS_EVENTS);
    await Promise.race([arrived, sleep(WITNESS_PATIENCE_MS, undefined, { ref: false })]);
    const holder = (await fleet.leases()).find(({ webhook }) => webhook === witness)?.pid;
    const present = fleet.workers.filter((worker) => !absent.has(worker));
    const victim = present.find(({ process }) => process.pid === holder) ?? present[0]!;

    const { pid } = victim.process;
    const fault: Fault = { kind, startedAt: Date.now(), endedAt: Infinity };
    let onNoted!: () => void;
    const noted = new Promise<void>((resolve) => (onNoted = resolve));
    async function noteLanes(): Promise<void> {
      const held = (await fleet.leases()).filter((lease) => lease.pid === pid);
      fault.held = { webhooks: held.map(({ webhook }) => webhook), at: Date.now() };
      onNoted();
    }
    history.faults.push(fault);
    onStrike(kind);
    const isHeld = ANSWERED_BY_STRIKE.includes(kind) || (UNANSWERED.includes(kind) && pid === holder);
    if (!isHeld) setTimeout(answer, 100);
    const struck = strikes[kind]
      .strike({ fault, dice, witness, answer, victim, noteLanes })
      .then(() => (fault.endedAt = Date.now()));

    if (!takes) {
      await struck;
      await lookForStranded(stage, `After fault ${index + 1} (${kind})`);
      continue;
    }
    backAgain[takes] = struck.catch((error: unknown) => history.mishaps.push(String(error)));
    if (takes === 'worker' || takes === 'silent worker') {
      absent.add(victim);
      await Promise.race([noted, struck.finally(() => absent.delete(victim))]);
    }
  }
  await Promise.all(Object.values(backAgain));
}
