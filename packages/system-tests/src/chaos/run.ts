import { setTimeout as sleep } from 'node:timers/promises';
import { cleanUpList, query } from '@hooklane/testkit';
import { runFaults } from './faults.ts';
import { type Fleet, startFleet } from './fleet.ts';
import type { History } from './history.ts';
import { audit, LONGEST_STALL_MS } from './ledger.ts';
import { runLoad, subscribeToLoad } from './load.ts';
import { createPublishers } from './publishers.ts';
import { startChaosReceiver } from './receiver.ts';
import { type FaultKind, planFaults } from './schedule.ts';

export interface ChaosOptions {
  seed: number;
  /** The least number. The load goes on until the faults are over. */
  deliveries: number;
  faults: number;
}

/** About what a fault takes with its calm. It sets the rate of the load. */
const SECONDS_PER_FAULT = 5.5;

/** Runs the fleet under load and faults, and gives what happened, for the ledger to judge. */
export async function runChaos(
  { seed, deliveries, faults }: ChaosOptions,
  onStrike: (kind: FaultKind, history: History) => void = () => {},
): Promise<History> {
  const history: History = { webhooks: [], events: [], calls: [], faults: [], mishaps: [] };
  const cleanUp = cleanUpList();
  try {
    const receiver = cleanUp.add(await startChaosReceiver(seed, history.calls), ({ close }) => close());
    const fleet = await startFleet(cleanUp, history.mishaps);
    const publishers = createPublishers(fleet, receiver.url, history, cleanUp);
    await subscribeToLoad(publishers);

    let calm = false;
    const perSecond = deliveries / (Math.max(faults, 1) * SECONDS_PER_FAULT);
    const outcomes = await Promise.allSettled([
      runLoad(publishers, history, { deliveries, perSecond, mayEnd: () => calm }),
      runFaults({ fleet, publishers, receiver, history }, planFaults(seed, faults), (kind) =>
        onStrike(kind, history),
      ).finally(() => (calm = true)),
    ]);
    for (const outcome of outcomes)
      if (outcome.status === 'rejected') history.mishaps.push(String(outcome.reason));

    await drain(fleet, history);
    await publishers.settleForfeits();
    return history;
  } finally {
    await cleanUp.run();
  }
}

/** Waits until all has arrived and is recorded, or until nothing has ended for longer than any lane may wait. */
async function drain({ postgres }: Fleet, history: History): Promise<void> {
  let fewest = Infinity;
  for (let movedAt = Date.now(); ; await sleep(1000)) {
    const open = await query(postgres.url, `SELECT FROM deliveries WHERE status <> 'success'`);
    if (open.length === 0 && audit(history).breaches.lost.length === 0) return;
    // Requests alone are no progress: a broken worker may repeat one for ever.
    if (open.length < fewest) [fewest, movedAt] = [open.length, Date.now()];
    if (Date.now() - movedAt < LONGEST_STALL_MS) continue;
    if (open.length > 0)
      history.mishaps.push(`${open.length} deliveries did not end as a success in Postgres`);
    return;
  }
}
