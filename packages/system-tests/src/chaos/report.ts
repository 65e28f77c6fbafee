import type { History } from './history.ts';
import type { Audit, Check } from './ledger.ts';
import { FAULT_KINDS } from './schedule.ts';

const EXAMPLES = 5;

const TITLES: Record<Check, string> = {
  lost: 'Lost',
  overlap: 'Overlapping calls',
  order: 'Out of order',
  repeat: 'Repeats that no fault accounts for',
  stall: 'Lanes that stood still too long',
  mishap: 'Other breaches',
};

const figure = (value: number): string => value.toLocaleString('en');
const row = (title: string, ...cells: string[]): string =>
  title.padEnd(40) + cells.map((cell) => cell.padStart(10)).join('');

export function formatReport({ events, calls, faults }: History, audit: Audit): string {
  const stalls = audit.stallsMs.toSorted((a, b) => a - b).map((ms) => `${(ms / 1000).toFixed(1)} s`);
  return [
    row('Fault', 'times', 'repeats'),
    ...FAULT_KINDS.map((kind) =>
      row(
        `  ${kind}`,
        figure(faults.filter((fault) => fault.kind === kind).length),
        figure(audit.repeats[kind] ?? 0),
      ),
    ),
    '',
    row('Deliveries', figure(audit.deliveries)),
    row('Requests', figure(calls.length)),
    row('  refused on purpose', figure(calls.filter(({ refused }) => refused).length)),
    row('  written late by a resumed worker', figure(audit.lateCalls)),
    row('Jobs that went with Redis, not stored', figure(events.filter(({ forfeited }) => forfeited).length)),
    row('Lanes taken over', figure(stalls.length)),
    row('  median wait', stalls[Math.floor(stalls.length / 2)] ?? '-'),
    row('  longest wait', stalls.at(-1) ?? '-'),
    '',
    ...Object.entries(audit.breaches).flatMap(([check, breaches]) => [
      row(TITLES[check as Check], figure(breaches.length)),
      ...breaches.slice(0, EXAMPLES).map((breach) => `  ${breach}`),
    ]),
  ].join('\n');
}
