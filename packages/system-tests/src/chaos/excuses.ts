// What the guarantees allow a fault to cause. No I/O.
import type { Call, Fault, Subscriber } from './history.ts';
import type { FaultKind } from './schedule.ts';

/** An answer that came this long before a fault may not have been recorded yet. */
const RECORDING_MS = 1000;

/** They come between every worker and Postgres. Faults of Redis or an API, restarts and upgrades excuse nothing. */
const OUTAGES: FaultKind[] = [
  'crash-postgres',
  'fail-over',
  'fill-disk',
  'cut-connections',
  'half-open-connections',
];

/** A request that a worker signed before it was frozen, and wrote when it woke. */
export function isLate({ webhook, signedAt, startedAt }: Call, { kind, held, endedAt }: Fault): boolean {
  if (kind !== 'freeze-worker' || !held || signedAt > held.at || startedAt < endedAt) return false;
  return held.webhooks.includes(webhook);
}

/** Whether `fault` struck while the answer to `call`, one of the webhook's `calls`, was not recorded. */
export function struck(fault: Fault, call: Call, { concurrency }: Subscriber, calls: Call[]): boolean {
  const { kind, held, startedAt, endedAt } = fault;
  const wasOpen = (until: number): boolean =>
    call.startedAt <= until && call.endedAt + RECORDING_MS >= startedAt;
  if (!held) return OUTAGES.includes(kind) && wasOpen(endedAt);
  if (!held.webhooks.includes(call.webhook) || call.startedAt > held.at) return false;
  const later = calls.findLastIndex((other) => other.startedAt <= held.at) - calls.indexOf(call);
  // Among parallel calls, any number may overtake a slow one.
  return later < concurrency || (concurrency > 1 && wasOpen(held.at));
}

/** For how much of this time no worker could reach Postgres, so that no lane could move. */
export function outageMs(faults: Fault[], from: number, to: number): number {
  return faults
    .filter(({ kind }) => OUTAGES.includes(kind))
    .reduce(
      (sum, { startedAt, endedAt }) => sum + Math.max(0, Math.min(to, endedAt) - Math.max(from, startedAt)),
      0,
    );
}
