import { setTimeout as sleep } from 'node:timers/promises';
import type { DeliveryStatus } from '@hooklane/core';
import { cleanUpList } from '@hooklane/testkit';
import { type Application, startApplication, type WayIn } from './application.ts';
import { checkPromises, longestStallMs } from './check-promises.ts';
import { canFillDisk } from './disk.ts';
import { runFaults } from './faults.ts';
import { type Fleet, type QueueBackend, startFleet } from './fleet.ts';
import type { History } from './history.ts';
import { runLoad, subscribeToLoad } from './load.ts';
import { type ChaosReceiver, startChaosReceiver } from './receiver.ts';
import { FAULT_KINDS, type FaultKind, planFaults } from './schedule.ts';

export interface ChaosOptions {
  seed: number;
  /** The least number. The load goes on until the faults are over. */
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
  return FAULT_KINDS.filter((kind) =>
    kind === 'fill-disk' ? canFillDisk() : queue === 'redis' || !kind.endsWith('-redis'),
  );
}

/** Until the run has shown its own pace, it is taken to be this. */
const ASSUMED = { faults: 5, seconds: 15 };

/** About how long the faults that are still to come will take. The load is spread over that time. */
function secondsLeft({ faults }: History, planned: number): number {
  const seconds = faults[0] ? (Date.now() - faults[0].startedAt) / 1000 : 0;
  const perFault = (ASSUMED.seconds + seconds) / (ASSUMED.faults + faults.length);
  return perFault * (planned - faults.length + 1);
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
    const perSecond = (left: number): number => left / secondsLeft(history, faults);
    const note = (error: unknown): void => void history.mishaps.push(String(error));
    await Promise.all([
      runLoad(stage, { ways, deliveries, perSecond, mayEnd: () => calm }).catch(note),
      runFaults(stage, planFaults(seed, faults, kinds, quick), (kind) => onStrike(kind, stage))
        .catch(note)
        .finally(() => (calm = true)),
    ]);
    await application.settle().catch(note);
    await drain(stage).catch(note);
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
    if (open !== 0) history.mishaps.push(`Not every delivery ended as a success: ${JSON.stringify(counts)}`);
    return;
  }
}
