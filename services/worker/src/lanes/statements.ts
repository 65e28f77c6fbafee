import { setTimeout as sleep } from 'node:timers/promises';
import { createBatcher } from '@hooklane/core';
import {
  type Claim,
  claimLanes,
  findStandings,
  isCollision,
  isOutage,
  type LaneId,
  type LaneQuery,
  type LaneRecord,
  type LaneStanding,
  readLanes,
  type Recorded,
  recordSteps,
  type Step,
} from '@hooklane/store';
import type { Context } from '../context.ts';
import { FIRST_READ } from './read-size.ts';
import { shareClaims } from './share-claims.ts';

const DELIVERIES_PER_STATEMENT = 1000;
const OUTAGE_PAUSE_MS = 250;

/** What lanes read from and write to Postgres. Lanes that ask at the same time share a statement. */
export interface Statements {
  standing(lane: LaneId): Promise<LaneStanding | undefined>;
  claim(lane: LaneId, inBulk: boolean): Promise<Claim>;
  /** Undefined if the lane has been removed. */
  read(query: LaneQuery): Promise<LaneRecord | undefined>;
  /** Undefined if the lease was lost, and so nothing was written. */
  record(step: Step): Promise<Recorded | undefined>;
}

export function createStatements({ id, db, settings: { leaseMs }, stopping, report }: Context): Statements {
  const ofDeliveries = { capacity: DELIVERIES_PER_STATEMENT, isOutage };

  // An attempt that is not recorded will be made again, so a lane's holder outwaits an outage. Even a lease that
  // has run out is good for the record, unless another worker has taken the lane since. A worker that is stopping
  // waits for the length of a lease.
  const patiently =
    <Item, Result>(ask: (item: Item) => Promise<Result>) =>
    async (item: Item): Promise<Result> => {
      const givesUpAt = performance.now() + leaseMs;
      for (;;) {
        try {
          return await ask(item);
        } catch (error) {
          const outOfTime = stopping.aborted && performance.now() > givesUpAt;
          if (outOfTime || !(isOutage(error) || isCollision(error))) throw error;
          report('Recording attempts', error);
          await sleep(OUTAGE_PAUSE_MS);
        }
      }
    };

  return {
    standing: createBatcher({ ...ofDeliveries, flush: (lanes) => findStandings(db, lanes) }),
    claim: shareClaims((lanes) => claimLanes(db, { owner: id, leaseMs, size: FIRST_READ }, lanes)),
    read: patiently(
      createBatcher({
        ...ofDeliveries,
        weigh: ({ size }) => size,
        flush: (asked: LaneQuery[]) => readLanes(db, asked),
      }),
    ),
    record: patiently(
      createBatcher({
        ...ofDeliveries,
        weigh: ({ results }) => results.reduce((count, { verdicts }) => count + verdicts.length, 2),
        flush: (steps: Step[]) => recordSteps(db, leaseMs, steps),
      }),
    ),
  };
}
