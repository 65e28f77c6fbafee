/**
 * Carries out a schedule of faults, one after another. Only the wait of a frozen or isolated worker runs on
 * beside the faults that follow.
 *
 * Each fault has a witness: a new webhook with a few events, the first of them in flight as the fault strikes.
 * So no fault can miss. And since nothing more is published to a witness, no later event can wake its lane.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { waitFor } from '@hooklane/testkit';
import type { Member } from './fleet.ts';
import type { Fault } from './history.ts';
import { LANES } from './load.ts';
import type { Stage } from './run.ts';
import type { FaultKind, PlannedFault } from './schedule.ts';
import { strikesOn } from './strikes.ts';

const WITNESS_EVENTS = [1, 2, 3];
const WITNESS_PATIENCE_MS = 20_000;

/** The victim is away for longer than a lease. */
const LASTING: FaultKind[] = ['freeze-worker', 'isolate-worker'];

/** They need every worker to be there. */
const ROLLING: FaultKind[] = ['rolling-restart', 'rolling-upgrade'];

/** The witness never answers: its request must end with its worker, or be aborted by it. */
const UNANSWERED: FaultKind[] = ['kill-worker', 'isolate-worker'];

export async function runFaults(
  { fleet, application, receiver, history }: Stage,
  plan: PlannedFault[],
  onStrike: (kind: FaultKind) => void,
): Promise<void> {
  const strikes = strikesOn(fleet, application.jobs, history);
  let away: { worker: Member; until: Promise<unknown> } | undefined;

  for (const [index, { kind, afterMs, dice }] of plan.entries()) {
    if ([...LASTING, ...ROLLING].includes(kind)) await away?.until;
    await Promise.all([sleep(afterMs), strikes[kind].prepare?.()]);

    const witness = `witness${index}`;
    const { arrived, answer } = receiver.holdNext(witness);
    await application.subscribe({ ...LANES[index % LANES.length]!, name: witness, topic: witness, keys: 1 });
    await application.publish('batch', { topic: witness, keys: 1 }, WITNESS_EVENTS);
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
    const struck = strikes[kind].strike({ dice, victim, noteLanes }).then(() => (fault.endedAt = Date.now()));

    if (LASTING.includes(kind)) {
      away = { worker: victim, until: struck.then(() => (away = undefined)) };
      await waitFor(() => fault.held);
    } else await struck;
  }
  await away?.until;
}
