import { messageOf } from '@hooklane/core';
import type { Lab } from './lab/lab.ts';
import {
  type Claim,
  type Figures,
  type Measure,
  percentile,
  type Scenario,
  show,
  showAll,
} from './scenario.ts';

export interface Plan {
  runs: number;
  /** Names of contenders and baselines. Default: all. */
  only?: string[];
  /** The folders of the builds to measure. */
  checkouts: string[];
}

interface Entrant {
  name: string;
  /** A baseline has none. */
  checkout?: string;
  measure: Measure;
  results: Figures[];
}

function showClaim({ what, value, unit, atLeast, atMost }: Claim): string {
  const amount = (number: number): string => (unit ? `${show(number)} ${unit}` : `${show(number)}x`);
  if (atLeast === undefined && atMost === undefined) return `${what}: ${amount(value)}`;
  const met = value >= (atLeast ?? -Infinity) && value <= (atMost ?? Infinity);
  const target =
    atLeast === undefined ? `at most ${amount(atMost as number)}` : `at least ${amount(atLeast)}`;
  return `${what}: ${amount(value)} (${met ? 'meets' : 'MISSES'} ${target})`;
}

function mediansOf(results: Figures[]): Figures {
  const medianOf = (figure: string): number =>
    percentile(
      results.map((figures) => figures[figure] ?? NaN),
      0.5,
    );
  return Object.fromEntries(Object.keys(results[0] ?? {}).map((figure) => [figure, medianOf(figure)]));
}

/**
 * Entrants take turns within each round, so that a slow minute of the machine falls on all of them. One that
 * fails has no figures, and the others go on. Gives the lines of the claims.
 */
export async function runScenario(lab: Lab, scenario: Scenario, plan: Plan): Promise<string[]> {
  const { title, once, contenders, baselines = {}, claims } = scenario;
  const enter = (measures: Record<string, Measure>, checkout?: string): Entrant[] =>
    Object.entries(measures)
      .filter(([name]) => plan.only?.includes(name) ?? true)
      .map(([name, measure]) => ({ name, checkout, measure, results: [] }));
  const entrants = [...plan.checkouts.flatMap((folder) => enter(contenders, folder)), ...enter(baselines)];
  const place = (checkout?: string): string =>
    checkout && plan.checkouts.length > 1 ? ` [${checkout}]` : '';
  const failures: string[] = [];

  console.log(`\n${title}`);
  for (let round = 1; round <= (once ? 1 : plan.runs); round++) {
    for (const { name, checkout, measure, results } of entrants) {
      if (results.length < round - 1) continue;
      try {
        const figures = await lab.trial(checkout, measure);
        results.push(figures);
        console.log(`  run ${round}  ${name}${place(checkout)}: ${showAll(figures)}`);
      } catch (error) {
        results.length = 0;
        failures.push(`${name}${place(checkout)} FAILED: ${messageOf(error)}`);
        process.exitCode = 1;
      }
    }
  }
  for (const { name, checkout, results } of entrants) {
    if (results.length > 1) console.log(`  median ${name}${place(checkout)}: ${showAll(mediansOf(results))}`);
  }

  const lines = plan.checkouts.flatMap((folder) => {
    function median(name: string, figure: string): number {
      const entrant = entrants.find((it) => it.name === name && (it.checkout ?? folder) === folder);
      return mediansOf(entrant?.results ?? [])[figure] ?? NaN;
    }
    return claims(median)
      .filter(({ value }) => !Number.isNaN(value))
      .map((claim) => showClaim(claim) + place(folder));
  });
  return [...lines, ...failures];
}
