import { setTimeout as sleep } from 'node:timers/promises';
import type { DeliveryStatus } from '@hooklane/core';
import { cleanUpList } from '@hooklane/testkit';
import { type Application, startApplication, type WayIn } from './application.ts';
import { checkPromises, longestStallMs } from './check-promises.ts';
import { canDump } from './database.ts';
import { canFillDisk } from './disk.ts';
import { runFaults } from './faults.ts';
import { type Fleet, type QueueBackend, startFleet } from './fleet.ts';
import type { History } from './history.ts';
import { startLoad, subscribeToLoad } from './load.ts';
import { type ChaosReceiver, startChaosReceiver } from './receiver.ts';
import { FAULT_KINDS, type FaultKind, planFaults } from './schedule.ts';
import { lookForStranded } from './stranded.ts';

export interface ChaosOptions {
  seed: number;
  /** The least number. The faults are spread over these, and the load goes on until the last fault is over. */
  deliveries: number;
  faults: number;
  kinds: readonly FaultKind[];
  /** How often each quick fault comes in a round, for once of each slow one. */
  quick: number;
  ways: readonly WayIn[];
  queue: QueueBackend;
  /** In seconds. A frozen or isolated worker is away for longer than this, so it sets the length of a run. */
  lease: number;
}

export interface Stage {
  fleet: Fleet;
  application: Application;
  receiver: ChaosReceiver;
  history: History;
}

/** Every kind of fault that this machine allows, and that can strike with the queue there. */
export function possibleKinds(queue: QueueBackend): FaultKind[] {
  return FAULT_KINDS.filter((kind) => {
    if (kind === 'fill-disk') return canFillDisk();
    if (kind === 'restore-backup') return canDump();
    return queue === 'redis' || !kind.endsWith('-redis');
  });
}

/** Until the run has shown its own pace, it is taken to be this. */
const ASSUMED = { faults: 5, seconds: 15 };

/**
 * The deliveries a second that spread those `left` over the faults to come. The time that faults have waited for the
 * load is no part of their pace, or each would slow the other down. The last faults still get half the mean rate.
 */
function loadRate(
  { faults }: History,
  planned: Pick<ChaosOptions, 'deliveries' | 'faults'>,
  left: number,
  busyMs: number,
): number {
  const perFault = (ASSUMED.seconds + busyMs / 1000) / (ASSUMED.faults + faults.length);
  const share = left / Math.max(1, planned.faults - faults.length);
  return Math.max(share, planned.deliveries / planned.faults / 2) / perFault;
}

/** Runs the fleet under load and faults, and gives what happened, for `checkPromises` to judge. */
export async function runChaos(
  { seed, deliveries, faults, kinds, quick, ways, queue, lease }: ChaosOptions,
  onStrike: (kind: FaultKind, stage: Stage) => void = () => {},
): Promise<History> {
  const history: History = {
    leaseMs: lease * 1000,
    webhooks: [],
    events: [],
    calls: [],
    faults: [],
    mishaps: [],
    stranded: [],
    warnings: [],
  };
  const cleanUp = cleanUpList();
  try {
    const receiver = cleanUp.add(await startChaosReceiver(seed, history.calls), ({ close }) => close());
    const fleet = await startFleet(cleanUp, history, { queue, fillableDisk: kinds.includes('fill-disk') });
    const application = startApplication(fleet, receiver.url, history, cleanUp);
    const stage: Stage = { fleet, application, receiver, history };
    await subscribeToLoad(stage, ways);

    let calm = false;
    let [busySince, waitingSince] = [Date.now(), Infinity];
    const perSecond = (left: number): number =>
      loadRate(history, { deliveries, faults }, left, Math.min(Date.now(), waitingSince) - busySince);
    const load = startLoad(stage, { ways, deliveries, perSecond, mayEnd: () => calm });
    async function reach(share: number): Promise<void> {
      waitingSince = Date.now();
      await load.reach(share);
      [busySince, waitingSince] = [busySince + Date.now() - waitingSince, Infinity];
    }
    const note = (error: unknown): void => void history.mishaps.push(String(error));
    await Promise.all([
      load.ended.catch(note),
      runFaults(stage, { ...load, reach }, planFaults(seed, faults, kinds, quick), (kind) =>
        onStrike(kind, stage),
      )
        .catch(note)
        .finally(() => (calm = true)),
    ]);
    await application.settle().catch(note);
    await drain(stage).catch(note);
    await lookForStranded(stage, 'At the end').catch(note);
    return history;
  } finally {
    await cleanUp.run();
  }
}

/** Waits until all has arrived and is recorded, or until nothing has ended for longer than any lane may wait. */
async function drain({ application, history }: Stage): Promise<void> {
  let before = Infinity;
  for (let movedAt = Date.now(); ; await sleep(500)) {
    const { counts } = await application.send<{ counts: Record<DeliveryStatus, number> }>('GET', '/stats');
    const open = counts.not_run + counts.retrying + counts.failure;
    if (open === 0 && checkPromises(history).breaches.lost.length === 0) return;
    // Requests alone are no progress: a broken worker may repeat one for ever.
    if (open !== before) [before, movedAt] = [open, Date.now()];
    if (Date.now() - movedAt < longestStallMs(history)) continue;
    const pending = open - counts.failure;
    if (pending > 0)
      history.stranded.push(`At the end, deliveries that are pending while nothing moves: ${pending}`);
    if (counts.failure > 0)
      history.mishaps.push(`Not every delivery ended as a success: ${JSON.stringify(counts)}`);
    return;
  }
}
