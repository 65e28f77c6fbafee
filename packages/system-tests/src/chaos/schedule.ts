import { chance } from './random.ts';

export const FAULT_KINDS = [
  'kill-worker',
  'kill-api',
  'freeze-worker',
  'isolate-worker',
  'flush-redis',
  'kill-redis',
  'crash-postgres',
  'fail-over',
  'fill-disk',
  'cut-connections',
  'half-open-connections',
  'rolling-restart',
  'rolling-upgrade',
] as const;

export type FaultKind = (typeof FAULT_KINDS)[number];

export interface PlannedFault {
  kind: FaultKind;
  /** The calm before it. */
  afterMs: number;
  /** In [0, 1): chooses a victim, or how long an outage lasts. */
  dice: number;
}

/** Rounds of every one of `kinds`, each round in an order of its own. */
export function planFaults(seed: number, count: number, kinds: readonly FaultKind[]): PlannedFault[] {
  return Array.from({ length: count }, (_, index) => {
    const round = Math.floor(index / kinds.length);
    const shuffled = kinds.toSorted((a, b) => chance(seed, round, a) - chance(seed, round, b));
    return {
      kind: shuffled[index % kinds.length]!,
      afterMs: Math.round(600 * chance(seed, 'calm', index)),
      dice: chance(seed, 'dice', index),
    };
  });
}
