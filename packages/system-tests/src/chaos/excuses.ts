// What the guarantees allow a fault to cause. No I/O.
import type { Call, Fault, Rewind, Subscriber } from './history.ts';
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

/** When a fault kept every worker from Postgres. While a backup ages or a standby lags, all is well. */
function outageOf({ kind, startedAt, endedAt, rewind }: Fault): { from: number; to: number } | undefined {
  if (rewind) return { from: rewind.cutAt, to: rewind.at };
  return OUTAGES.includes(kind) ? { from: startedAt, to: endedAt } : undefined;
}

/** What one webhook has to be sent again, since the database went back `at` that time. */
export interface Replay {
  kind: FaultKind;
  at: number;
  /** These events come under their old delivery ids. */
  undone: number[];
  /** These events are published again, and come under new delivery ids. */
  gone: number[];
}

/** A webhook's calls and replays, in order of time. */
export type Timeline = (Call | Replay)[];

export const isReplay = (entry: Call | Replay): entry is Replay => 'undone' in entry;

/**
 * A worker that was cut off before it heard that its last answers were recorded records them again. If its lease is
 * good in the earlier database too, they end their deliveries there. So these count as open at an outage instead.
 */
function undoneOf({ name, concurrency }: Subscriber, calls: Call[], rewind: Rewind): number[] {
  const undone = rewind.undone[name] ?? [];
  if (!rewind.sameLease.includes(name)) return undone;
  const unconfirmed = calls
    .filter(({ startedAt, endedAt }) => startedAt < rewind.at && endedAt + RECORDING_MS >= rewind.cutAt)
    .sort((a, b) => a.endedAt - b.endedAt)
    .slice(-concurrency)
    .flatMap(({ numbers }) => numbers);
  return undone.filter((number) => !unconfirmed.includes(number));
}

export function timelineOf(webhook: Subscriber, calls: Call[], faults: Fault[]): Timeline {
  const replays = faults.flatMap(({ kind, rewind }) => {
    if (!rewind) return [];
    return {
      kind,
      at: rewind.at,
      undone: undoneOf(webhook, calls, rewind),
      gone: rewind.gone[webhook.topic] ?? [],
    };
  });
  const timeline: Timeline = [];
  for (const call of calls) {
    while (replays[0] && replays[0].at <= call.startedAt) timeline.push(replays.shift()!);
    timeline.push(call);
  }
  return [...timeline, ...replays];
}

/** A request that a worker signed before it was frozen, and wrote when it woke. */
export function isLate({ webhook, signedAt, startedAt }: Call, { kind, held, endedAt }: Fault): boolean {
  if (kind !== 'freeze-worker' || !held || signedAt > held.at || startedAt < endedAt) return false;
  return held.webhooks.includes(webhook);
}

/** Whether `fault` struck while the answer to `call`, one of the webhook's `calls`, was not recorded. */
export function struck(fault: Fault, call: Call, { concurrency }: Subscriber, calls: Call[]): boolean {
  const { held, startedAt } = fault;
  const wasOpen = (from: number, to: number): boolean =>
    call.startedAt <= to && call.endedAt + RECORDING_MS >= from;
  if (!held) {
    const outage = outageOf(fault);
    return outage !== undefined && wasOpen(outage.from, outage.to);
  }
  if (!held.webhooks.includes(call.webhook) || call.startedAt > held.at) return false;
  const later = calls.findLastIndex((other) => other.startedAt <= held.at) - calls.indexOf(call);
  // Among parallel calls, any number may overtake a slow one.
  return later < concurrency || (concurrency > 1 && wasOpen(startedAt, held.at));
}

/** For how much of this time no worker could reach Postgres, so that no lane could move. */
export function outageMs(faults: Fault[], from: number, to: number): number {
  return faults
    .flatMap((fault) => outageOf(fault) ?? [])
    .reduce((sum, outage) => sum + Math.max(0, Math.min(to, outage.to) - Math.max(from, outage.from)), 0);
}
