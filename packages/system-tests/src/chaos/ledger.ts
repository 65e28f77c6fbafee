/** Compares what was accepted with what the receiver saw. No I/O. */
import type { Call, Fault, History, Subscriber } from './history.ts';
import type { FaultKind } from './schedule.ts';

export const LONGEST_STALL_MS = 30_000;

/** An answer that came this long before an outage of Postgres may not have been recorded yet. */
const RECORDING_MS = 1000;

/** They come between every worker and Postgres. Faults of Redis or an API, and a restart, excuse no repeat. */
const OUTAGES: FaultKind[] = ['crash-postgres', 'cut-connections', 'half-open-connections'];

export type Check = 'lost' | 'overlap' | 'order' | 'repeat' | 'stall' | 'mishap';

export interface Audit {
  /** Deliveries that were promised. */
  deliveries: number;
  /** Those that a fault accounts for. Any other is a breach. */
  repeats: Partial<Record<FaultKind, number>>;
  /** Requests that a worker signed before it was frozen, and wrote when it woke. */
  lateCalls: number;
  /** For each lane of a dead, frozen or isolated worker, the time until its next request. */
  stallsMs: number[];
  breaches: Record<Check, string[]>;
}

export function audit({ webhooks, events, calls, faults, mishaps }: History): Audit {
  const breaches = { lost: [], overlap: [], order: [], repeat: [], stall: [], mishap: mishaps };
  const result: Audit = { deliveries: 0, repeats: {}, lateCalls: 0, stallsMs: [], breaches };
  const callsOf = new Map(webhooks.map(({ name }): [string, Call[]] => [name, []]));
  for (const call of calls) callsOf.get(call.webhook)?.push(call);

  for (const webhook of webhooks) {
    const all = callsOf.get(webhook.name)!;
    const promised = events.filter(({ topic, forfeited }) => topic === webhook.topic && !forfeited);
    const taken = new Set(all.filter(({ refused }) => !refused).map(({ number }) => number));
    result.deliveries += promised.length;
    for (const { number } of promised) {
      if (!taken.has(number)) result.breaches.lost.push(`${webhook.name} never took event ${number}`);
    }

    // A late request is the stated limit of overlap and order. It still counts as its fault's one repeat.
    const timely = all.filter((call) => !faults.some((fault) => isLate(call, fault)));
    result.lateCalls += all.length - timely.length;
    checkOverlaps(timely, result);
    if (webhook.ordered) checkOrder(timely, result);
    checkRepeats(all, faults, result);
    checkStalls(webhook, timely, faults, result);
  }
  return result;
}

function isLate({ webhook, signedAt, startedAt }: Call, { kind, held, endedAt }: Fault): boolean {
  if (kind !== 'freeze-worker' || !held?.webhooks.includes(webhook)) return false;
  return signedAt <= held.at && startedAt >= endedAt;
}

function checkOverlaps(calls: Call[], { breaches }: Audit): void {
  let busyUntil = -Infinity;
  for (const { webhook, number, startedAt, endedAt } of calls) {
    if (startedAt < busyUntil) breaches.overlap.push(`${webhook} got event ${number} during another call`);
    busyUntil = Math.max(busyUntil, endedAt);
  }
}

/** The only way on from an event is to the next one, and only once it was taken. */
function checkOrder(calls: Call[], { breaches }: Audit): void {
  let current = { number: 0, taken: true };
  for (const { webhook, number, refused } of calls) {
    if (number !== current.number) {
      if (number !== current.number + 1 || !current.taken) {
        const before = `${current.taken ? '' : 'refusing '}event ${current.number}`;
        breaches.order.push(`${webhook} got event ${number} after ${before}`);
      }
      current = { number, taken: false };
    }
    current.taken ||= !refused;
  }
}

/** Each repeat needs a fault of its own, and one that struck while the earlier request was unrecorded. */
function checkRepeats(calls: Call[], faults: Fault[], { repeats, breaches }: Audit): void {
  const unspent = new Set(faults);
  const latest = new Map<number, Call>();

  function explains(fault: Fault, earlier: Call, repeat: Call): boolean {
    if (isLate(repeat, fault)) return true;
    const { kind, held, startedAt, endedAt } = fault;
    if (repeat.startedAt < startedAt) return false;
    if (held) {
      const last = calls.findLast((call) => call.startedAt <= held.at);
      return held.webhooks.includes(earlier.webhook) && last === earlier;
    }
    return (
      OUTAGES.includes(kind) && earlier.startedAt <= endedAt && earlier.endedAt + RECORDING_MS >= startedAt
    );
  }

  for (const call of calls) {
    const earlier = latest.get(call.number);
    latest.set(call.number, call);
    if (!earlier || earlier.refused) continue;
    const candidates = [...unspent].filter((fault) => explains(fault, earlier, call));
    const cause = candidates.find(({ held }) => held) ?? candidates[0];
    if (cause) {
      unspent.delete(cause);
      repeats[cause.kind] = (repeats[cause.kind] ?? 0) + 1;
    } else {
      const during = faults.findLast(({ startedAt }) => startedAt <= earlier.endedAt)?.kind ?? 'none';
      breaches.repeat.push(`${call.webhook} got event ${call.number} again (the latest fault: ${during})`);
    }
  }
}

function checkStalls({ name }: Subscriber, calls: Call[], faults: Fault[], result: Audit): void {
  for (const { kind, held, startedAt } of faults) {
    if (!held?.webhooks.includes(name)) continue;
    const movedAt = calls.find((call) => call.startedAt > held.at)?.startedAt ?? Infinity;
    result.stallsMs.push(movedAt - startedAt);
    if (movedAt - startedAt - outageMs(faults, startedAt, movedAt) <= LONGEST_STALL_MS) continue;
    const wait = movedAt === Infinity ? 'for good' : `for ${Math.round((movedAt - startedAt) / 1000)} s`;
    result.breaches.stall.push(`${name} stood still ${wait} after ${kind}`);
  }
}

/** No lane can move while a later fault keeps Postgres from every worker. */
function outageMs(faults: Fault[], from: number, to: number): number {
  return faults
    .filter(({ kind }) => OUTAGES.includes(kind))
    .reduce(
      (sum, { startedAt, endedAt }) => sum + Math.max(0, Math.min(to, endedAt) - Math.max(from, startedAt)),
      0,
    );
}
