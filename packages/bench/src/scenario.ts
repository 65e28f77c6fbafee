import type { Trial } from './lab/lab.ts';

/** Figures by name, each with its unit in the name. */
export type Figures = Record<string, number>;

export type Measure = (trial: Trial) => Promise<Figures>;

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
  /** One round, whatever was asked for: it is long, or it measures a size. */
  once?: boolean;
  /** Ways of using Hooklane. In every round, each gets a trial of its own with each build. */
  contenders: Record<string, Measure>;
  /** What it is compared with. Each gets one trial in every round. */
  baselines?: Record<string, Measure>;
  /** `median` gives one figure of one contender or baseline. */
  claims(median: (name: string, figure: string) => number): Claim[];
}

export function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1] ?? NaN;
}

export function latencyFigures(latenciesMs: number[]): Figures {
  return { 'median ms': percentile(latenciesMs, 0.5), 'p99 ms': percentile(latenciesMs, 0.99) };
}

export const show = (value: number): string => value.toLocaleString('en', { maximumSignificantDigits: 3 });

export const showAll = (figures: Figures): string =>
  Object.entries(figures)
    .map(([name, value]) => `${show(value)} ${name}`)
    .join(', ');
