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
  'fail-over-lagging',
  'restore-backup',
  'lock-lane',
  'fill-disk',
  'cut-connections',
  'half-open-connections',
  'rolling-restart',
  'rolling-upgrade',
] as const;

export type FaultKind = (typeof FAULT_KINDS)[number];

/** They are over in a second or two, and what they find depends on the moment that they strike. */
const QUICK: FaultKind[] = ['kill-worker', 'kill-api', 'flush-redis', 'kill-redis', 'cut-connections'];

const LONGEST_CALM_MS = 400;

export interface PlannedFault {
  kind: FaultKind;
  /** The calm before it. */
  afterMs: number;
  /** In [0, 1): chooses a victim, or how long an outage lasts. */
  dice: number;
}

/** Rounds of every one of `kinds`, and of each quick one `quickTimes`. Each round has an order of its own. */
export function planFaults(
  seed: number,
  count: number,
  kinds: readonly FaultKind[],
  quickTimes = 1,
): PlannedFault[] {
  const all = kinds.flatMap((kind) => Array<FaultKind>(QUICK.includes(kind) ? quickTimes : 1).fill(kind));
  return Array.from({ length: count }, (_, index) => {
    const round = Math.floor(index / all.length);
    const shuffled = [...all.keys()].sort((a, b) => chance(seed, round, a) - chance(seed, round, b));
    return {
      kind: all[shuffled[index % all.length]!]!,
      afterMs: Math.round(LONGEST_CALM_MS * chance(seed, 'calm', index)),
      dice: chance(seed, 'dice', index),
    };
  });
}
