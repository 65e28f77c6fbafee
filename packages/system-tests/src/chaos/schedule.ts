import { chance } from './random.ts';

export const FAULT_KINDS = [
  'kill-worker',
  'kill-api',
  'freeze-worker',
  'isolate-worker',
  'flush-redis',
  'kill-redis',
  'crash-postgres',
  'cut-connections',
  'half-open-connections',
  'rolling-restart',
] as const;

export type FaultKind = (typeof FAULT_KINDS)[number];

export interface PlannedFault {
  kind: FaultKind;
  /** The calm before it. */
  afterMs: number;
  /** In [0, 1): chooses a victim, or how long an outage lasts. */
  dice: number;
}

/** Rounds of every kind of fault, each round in an order of its own. */
export function planFaults(seed: number, count: number): PlannedFault[] {
  return Array.from({ length: count }, (_, index) => {
    const round = Math.floor(index / FAULT_KINDS.length);
    const kinds = FAULT_KINDS.toSorted((a, b) => chance(seed, round, a) - chance(seed, round, b));
    return {
      kind: kinds[index % kinds.length]!,
      afterMs: 500 + Math.round(1000 * chance(seed, 'calm', index)),
      dice: chance(seed, 'dice', index),
    };
  });
}
