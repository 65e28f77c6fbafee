import { setTimeout as sleep } from 'node:timers/promises';
import { createBatcher } from '@hooklane/core';
import {
  type Claim,
  claimLanes,
  isCollision,
  isOutage,
  type LaneId,
  type LaneVersion,
  recordSteps,
  type Step,
} from '@hooklane/store';
import type { Context } from '../context.ts';
import { type Hold, moment } from './leases.ts';

const LANES_PER_STATEMENT = 250;
const OUTAGE_PAUSE_MS = 250;

/** What lanes read from and write to Postgres. Lanes that ask at the same time share a statement. */
export interface Ledger {
  claim(lane: LaneId, size: number): Promise<Claim>;
  /** Undefined if the lease was lost, and so nothing was written. */
  record(hold: Hold, step: Omit<Step, 'lease'>): Promise<LaneVersion | undefined>;
}

export function createLedger({ id, db, settings: { leaseMs }, stopping, report }: Context): Ledger {
  const claim = createBatcher<{ lane: LaneId; size: number }, Claim>({
    flush: (asked) => claimLanes(db, { owner: id, leaseMs }, asked),
    capacity: LANES_PER_STATEMENT,
    isOutage,
  });
  const record = createBatcher<Step, LaneVersion | undefined>({
    flush: (steps) => recordSteps(db, leaseMs, steps),
    capacity: LANES_PER_STATEMENT,
    isOutage,
  });

  return {
    claim: (lane, size) => claim({ lane, size }),

    // An attempt that is not recorded will be made again, so this outwaits an outage. Even a lease that has
    // run out is good for the record, unless another worker has taken the lane since. A worker that is
    // stopping waits for the length of a lease.
    async record(hold, step) {
      if (step.release) hold.drop();
      const givesUpAt = performance.now() + leaseMs;
      for (;;) {
        const askedAt = moment();
        try {
          const version = await record({ lease: hold.lease, ...step });
          if (version) hold.renewed(askedAt);
          return version;
        } catch (error) {
          const outOfTime = stopping.aborted && performance.now() > givesUpAt;
          if (outOfTime || !(isOutage(error) || isCollision(error))) throw error;
          report('Recording attempts', error);
          await sleep(OUTAGE_PAUSE_MS);
        }
      }
    },
  };
}
