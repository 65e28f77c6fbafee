import type { Trial } from './lab/lab.ts';

/** Figures by name, each with its unit in the name. */
export type Figures = Record<string, number>;

export interface Claim {
  what: string;
  value: number;
  /** Default: a ratio. */
  unit?: string;
  atLeast?: number;
  atMost?: number;
}

export interface Scenario {
  title: string;
  /** Each gets a trial of its own in every round, in this order. */
  contenders: Record<string, (trial: Trial) => Promise<Figures>>;
  /** `median` gives one figure of one contender. */
  claims(median: (contender: string, figure: string) => number): Claim[];
}

export function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1] ?? NaN;
}
