import type { Check, Findings } from './check-promises.ts';
import type { History } from './history.ts';
import { FAULT_KINDS, type FaultKind } from './schedule.ts';

const EXAMPLES = 5;

const TITLES: Record<Check, string> = {
  lost: 'Lost',
  invented: 'Made twice, or never published',
  limit: "Calls beyond a webhook's limits",
  order: 'Out of order',
  repeat: 'Repeats that no fault accounts for',
  stall: 'Lanes that stood still too long',
  stranded: 'Stranded, or wrong in the queue',
  mishap: 'Other breaches',
};

const figure = (value: number): string => value.toLocaleString('en');
const row = (title: string, ...cells: string[]): string =>
  title.padEnd(40) + cells.map((cell) => cell.padStart(13)).join('');

/** How many of the victims' lanes were taken over, and their median and longest wait. */
function stallsAfter(kind: FaultKind, { stalls }: Findings): string[] {
  const waits = stalls.flatMap((stall) => (stall.kind === kind ? stall.ms : [])).sort((a, b) => a - b);
  if (waits.length === 0) return [];
  const seconds = [waits[Math.floor(waits.length / 2)]!, waits.at(-1)!].map(
    (ms) => `${(ms / 1000).toFixed(1)} s`,
  );
  return [figure(waits.length), ...seconds];
}

export function formatReport({ events, calls, faults }: History, findings: Findings): string {
  const gone = faults.flatMap(({ rewind }) => Object.values(rewind?.gone ?? {}).flat());
  const lateShare = (100 * findings.afterLastFault) / Math.max(1, findings.deliveries);
  return [
    row('Fault', 'times', 'repeats', 'lanes moved', 'median wait', 'longest'),
    ...FAULT_KINDS.map((kind) =>
      row(
        `  ${kind}`,
        figure(faults.filter((fault) => fault.kind === kind).length),
        figure(findings.repeats[kind] ?? 0),
        ...stallsAfter(kind, findings),
      ),
    ),
    '',
    row('Deliveries', figure(findings.deliveries)),
    row('  arrived after the last fault began', figure(findings.afterLastFault), `${lateShare.toFixed(1)}%`),
    row('Requests', figure(calls.length)),
    row('  with several events', figure(calls.filter(({ numbers }) => numbers.length > 1).length)),
    row('  refused on purpose', figure(calls.filter(({ refused }) => refused).length)),
    row('  written late by a resumed worker', figure(findings.lateCalls)),
    row('Jobs that went with Redis, not stored', figure(events.filter(({ forfeited }) => forfeited).length)),
    row('Events gone and published again', figure(gone.length)),
    '',
    ...Object.entries(findings.breaches).flatMap(([check, breaches]) => [
      row(TITLES[check as Check], figure(breaches.length)),
      ...breaches.slice(0, EXAMPLES).map((breach) => `  ${breach}`),
    ]),
  ].join('\n');
}
