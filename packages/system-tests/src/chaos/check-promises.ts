/** Compares what was accepted with what the receiver saw. No I/O. */
import { isLate, outageMs, struck } from './excuses.ts';
import type { Call, Fault, History, Published, Subscriber } from './history.ts';
import type { FaultKind } from './schedule.ts';

export type Check = 'lost' | 'invented' | 'limit' | 'order' | 'repeat' | 'stall' | 'mishap';

export interface Findings {
  /** Deliveries that were promised. */
  deliveries: number;
  /** The requests that each kind of fault had sent again. Any other repeat is a breach. */
  repeats: Partial<Record<FaultKind, number>>;
  /** Requests that a worker signed before it was frozen, and wrote when it woke. */
  lateCalls: number;
  /** For each lane of a dead, frozen or isolated worker, the time until its next request. */
  stalls: { kind: FaultKind; ms: number }[];
  breaches: Record<Check, string[]>;
}

export const longestStallMs = ({ leaseMs }: History): number => leaseMs + 15_000;

function groupBy<Item>(items: Item[], keyOf: (item: Item) => string | number): Map<string | number, Item[]> {
  const groups = new Map<string | number, Item[]>();
  for (const item of items) {
    if (!groups.get(keyOf(item))?.push(item)) groups.set(keyOf(item), [item]);
  }
  return groups;
}

const describe = ({ webhook, numbers, startedAt }: Call): string =>
  `${webhook} got event ${numbers.join()} at ${new Date(startedAt).toISOString().slice(11, 23)}`;

export function checkPromises(history: History): Findings {
  const { webhooks, events, calls, faults, mishaps } = history;
  const breaches = { lost: [], invented: [], limit: [], order: [], repeat: [], stall: [], mishap: mishaps };
  const findings: Findings = { deliveries: 0, repeats: {}, lateCalls: 0, stalls: [], breaches };
  const callsOf = groupBy(calls, ({ webhook }) => webhook);
  const eventsOf = groupBy(events, ({ topic }) => topic);
  const freezes = faults.filter(({ kind }) => kind === 'freeze-worker');

  for (const webhook of webhooks) {
    const all = callsOf.get(webhook.name) ?? [];
    // A late request is the stated limit of concurrency and order. It still counts among its fault's repeats.
    const timely = all.filter((call) => !freezes.some((fault) => isLate(call, fault)));
    findings.lateCalls += all.length - timely.length;
    checkDeliveries(webhook, eventsOf.get(webhook.topic) ?? [], all, findings);
    checkLimits(webhook, timely, findings);
    if (webhook.ordered) checkOrder(webhook, timely, findings);
    checkRepeats(webhook, all, faults, findings);
    checkStalls(webhook, timely, history, findings);
  }
  return findings;
}

/** Each accepted event is taken, always as the same delivery, and nothing else arrives. */
function checkDeliveries({ name }: Subscriber, events: Published[], calls: Call[], findings: Findings): void {
  const { lost, invented } = findings.breaches;
  const deliveries = new Map(events.map(({ number }) => [number, {} as { id?: number; taken?: boolean }]));
  for (const call of calls) {
    for (const [index, number] of call.numbers.entries()) {
      const delivery = deliveries.get(number);
      if (!delivery) invented.push(`${describe(call)}, but ${number} was never published`);
      else if ((delivery.id ??= call.ids[index]) !== call.ids[index]) {
        invented.push(`${describe(call)}, with ${number} as a second delivery`);
      } else delivery.taken ||= !call.refused;
    }
  }
  for (const { number } of events.filter(({ forfeited }) => !forfeited)) {
    findings.deliveries += 1;
    if (!deliveries.get(number)?.taken) lost.push(`${name} never took event ${number}`);
  }
}

function checkLimits({ concurrency, batch }: Subscriber, calls: Call[], { breaches }: Findings): void {
  let open: Call[] = [];
  for (const call of calls) {
    open = [...open.filter(({ endedAt }) => endedAt > call.startedAt), call];
    if (open.length > concurrency) breaches.limit.push(`${describe(call)} as one of ${open.length} calls`);
    if (call.numbers.length > batch) breaches.limit.push(`${describe(call)} in a batch of at most ${batch}`);
  }
}

/** Within a key, a request goes on only from what was taken, and never back past the start of the one before. */
function checkOrder({ keys }: Subscriber, calls: Call[], { breaches }: Findings): void {
  const takenAt = new Map<number, number>();
  const lastStart = new Map<string | number, number>();
  for (const call of calls) {
    for (const [key, numbers] of groupBy(call.numbers, (number) => number % keys)) {
      const first = numbers[0]!;
      const isNext = first <= keys || (takenAt.get(first - keys) ?? Infinity) <= call.startedAt;
      const isUnbroken = numbers.every((number, index) => number === first + index * keys);
      if (!isNext) breaches.order.push(`${describe(call)} before ${first - keys} was taken`);
      else if (!isUnbroken) breaches.order.push(`${describe(call)}, which is not their order`);
      else if (first < (lastStart.get(key) ?? 0)) {
        breaches.order.push(`${describe(call)} after ${lastStart.get(key)}`);
      }
      lastStart.set(key, first);
    }
    if (!call.refused) for (const number of call.numbers) takenAt.set(number, call.endedAt);
  }
}

/** A fault may have as many of a webhook's requests sent again as can be in flight, in any new batches. */
function checkRepeats(webhook: Subscriber, calls: Call[], faults: Fault[], findings: Findings): void {
  const { repeats, breaches } = findings;
  const latest = new Map<number, Call>();
  const excused = new Set<Call>();
  const spent = new Map<Fault, number>();

  for (const call of calls) {
    const earlierCalls = new Set(call.numbers.flatMap((number) => latest.get(number) ?? []));
    for (const number of call.numbers) latest.set(number, call);
    for (const earlier of earlierCalls) {
      const lateFor = faults.find((fault) => isLate(call, fault));
      // Whatever a late request brings again, it is one request.
      const repeated = lateFor ? call : earlier;
      if (earlier.refused || excused.has(repeated)) continue;
      const candidates = (lateFor ? [lateFor] : faults)
        .filter((fault) => (spent.get(fault) ?? 0) < webhook.concurrency && fault.startedAt <= call.startedAt)
        .filter((fault) => lateFor || struck(fault, earlier, webhook, calls));
      const cause = candidates.find(({ held }) => held) ?? candidates[0];
      if (cause) {
        excused.add(repeated);
        spent.set(cause, (spent.get(cause) ?? 0) + 1);
        repeats[cause.kind] = (repeats[cause.kind] ?? 0) + 1;
      } else {
        const during = faults.findLast(({ startedAt }) => startedAt <= earlier.endedAt)?.kind ?? 'none';
        breaches.repeat.push(`${describe(call)}, after ${describe(earlier)} (the latest fault: ${during})`);
      }
    }
  }
}

/** A lane that never moves again has lost deliveries, or had none to send. */
function checkStalls({ name }: Subscriber, calls: Call[], history: History, findings: Findings): void {
  for (const { kind, held, startedAt } of history.faults) {
    const next = held?.webhooks.includes(name) && calls.find((call) => call.startedAt > held.at);
    if (!next) continue;
    const ms = next.startedAt - startedAt;
    findings.stalls.push({ kind, ms });
    if (ms - outageMs(history.faults, startedAt, next.startedAt) <= longestStallMs(history)) continue;
    findings.breaches.stall.push(`${describe(next)}, ${Math.round(ms / 1000)} s after ${kind}`);
  }
}
