/** Compares what was accepted with what the receiver saw. No I/O. */
import { isLate, isReplay, outageMs, struck, type Timeline, timelineOf } from './excuses.ts';
import type { Call, Fault, History, Published, Subscriber } from './history.ts';
import type { FaultKind } from './schedule.ts';

export type Check = 'lost' | 'invented' | 'limit' | 'order' | 'repeat' | 'stall' | 'stranded' | 'mishap';

export interface Findings {
  /** Deliveries that were promised. */
  deliveries: number;
  /** Those that first arrived after the last fault began. */
  afterLastFault: number;
  /** The requests that each kind of fault had sent again. Any other repeat is a breach. */
  repeats: Partial<Record<FaultKind, number>>;
  /** Requests that a worker signed before it was frozen, and wrote when it woke. */
  lateCalls: number;
  /** For each lane of a dead, frozen or isolated worker, or of a database that went back, the time until its next request. */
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
  const { webhooks, events, calls, faults, stranded, mishaps } = history;
  const breaches = {
    lost: [],
    invented: [],
    limit: [],
    order: [],
    repeat: [],
    stall: [],
    stranded,
    mishap: mishaps,
  };
  const findings: Findings = {
    deliveries: 0,
    afterLastFault: 0,
    repeats: {},
    lateCalls: 0,
    stalls: [],
    breaches,
  };
  const callsOf = groupBy(calls, ({ webhook }) => webhook);
  const eventsOf = groupBy(events, ({ topic }) => topic);
  const freezes = faults.filter(({ kind }) => kind === 'freeze-worker');

  for (const webhook of webhooks) {
    const all = callsOf.get(webhook.name) ?? [];
    // A late request is the stated limit of concurrency and order. It still counts among its fault's repeats.
    const timely = all.filter((call) => !freezes.some((fault) => isLate(call, fault)));
    findings.lateCalls += all.length - timely.length;
    const [ofAll, ofTimely] = [timelineOf(webhook, all, faults), timelineOf(webhook, timely, faults)];
    checkDeliveries(webhook, eventsOf.get(webhook.topic) ?? [], ofAll, findings);
    checkLimits(webhook, ofTimely, findings);
    if (webhook.ordered) checkOrder(webhook, ofTimely, findings);
    checkRepeats(webhook, ofAll, faults, findings);
    checkStalls(webhook, timely, history, findings);
    checkLocks(webhook, all, faults, findings);
    findings.afterLastFault += countFirstArrivals(all, faults.at(-1)?.startedAt ?? Infinity);
  }
  return findings;
}

function countFirstArrivals(calls: Call[], since: number): number {
  const countOf = (some: Call[]): number => new Set(some.flatMap(({ numbers }) => numbers)).size;
  return countOf(calls) - countOf(calls.filter(({ startedAt }) => startedAt < since));
}

/**
 * Each accepted event is taken, always as the same delivery, and nothing else arrives. What a replay names has to be
 * taken once more, and only an event that was published again is a new delivery then.
 */
function checkDeliveries(
  { name }: Subscriber,
  events: Published[],
  timeline: Timeline,
  findings: Findings,
): void {
  const { lost, invented } = findings.breaches;
  const deliveries = new Map(
    events.map(({ number }) => [number, {} as { id?: number; goneId?: number; taken?: boolean }]),
  );
  for (const call of timeline) {
    if (isReplay(call)) {
      for (const number of call.undone.filter((it) => deliveries.has(it)))
        deliveries.get(number)!.taken = false;
      for (const number of call.gone.filter((it) => deliveries.has(it))) {
        deliveries.set(number, { goneId: deliveries.get(number)!.id });
      }
      continue;
    }
    for (const [index, number] of call.numbers.entries()) {
      const delivery = deliveries.get(number);
      if (!delivery) invented.push(`${describe(call)}, but ${number} was never published`);
      else if (delivery.goneId === call.ids[index]) {
        invented.push(`${describe(call)}, with ${number} as a delivery that the database no longer held`);
      } else if ((delivery.id ??= call.ids[index]) !== call.ids[index]) {
        invented.push(`${describe(call)}, with ${number} as a second delivery`);
      } else delivery.taken ||= !call.refused;
    }
  }
  for (const { number } of events.filter(({ forfeited }) => !forfeited)) {
    findings.deliveries += 1;
    if (!deliveries.get(number)?.taken) lost.push(`${name} never took event ${number}`);
  }
}

function checkLimits({ concurrency, batch }: Subscriber, timeline: Timeline, { breaches }: Findings): void {
  let open: Call[] = [];
  for (const call of timeline) {
    // A database that went back does not know the worker whose calls are open, and may give its lane to another.
    if (isReplay(call)) {
      open = [];
      continue;
    }
    open = [...open.filter(({ endedAt }) => endedAt > call.startedAt), call];
    if (open.length > concurrency) breaches.limit.push(`${describe(call)} as one of ${open.length} calls`);
    if (call.numbers.length > batch) breaches.limit.push(`${describe(call)} in a batch of at most ${batch}`);
  }
}

/** Within a key, a request goes on only from what was taken, and never back past the start of the one before. */
function checkOrder({ keys }: Subscriber, timeline: Timeline, { breaches }: Findings): void {
  const takenAt = new Map<number, number>();
  const lastStart = new Map<string | number, number>();
  /** An answer from before a replay may be recorded after it, which leaves a gap in what is sent again. */
  let mayBeLeftOut = new Set<number>();
  function follows(number: number, previous: number): boolean {
    let next = previous + keys;
    while (next < number && mayBeLeftOut.has(next)) next += keys;
    return next === number;
  }

  for (const call of timeline) {
    if (isReplay(call)) {
      for (const number of [...call.undone, ...call.gone]) {
        takenAt.delete(number);
        lastStart.set(number % keys, Math.min(number, lastStart.get(number % keys) ?? 0));
      }
      mayBeLeftOut = new Set(takenAt.keys());
      continue;
    }
    for (const [key, numbers] of groupBy(call.numbers, (number) => number % keys)) {
      const first = numbers[0]!;
      const isNext = first <= keys || (takenAt.get(first - keys) ?? Infinity) <= call.startedAt;
      const isUnbroken = numbers.every(
        (number, index) => index === 0 || follows(number, numbers[index - 1]!),
      );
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
function checkRepeats(webhook: Subscriber, timeline: Timeline, faults: Fault[], findings: Findings): void {
  const { repeats, breaches } = findings;
  const calls = timeline.flatMap((entry) => (isReplay(entry) ? [] : entry));
  const latest = new Map<number, Call>();
  const excused = new Set<Call>();
  const spent = new Map<Fault, number>();
  const replayedBy = new Map<number, FaultKind>();

  for (const call of timeline) {
    // Each event of a replay may come once more, and any further time needs an excuse of its own.
    if (isReplay(call)) {
      for (const number of [...call.undone, ...call.gone]) {
        if (latest.get(number)?.refused === false) replayedBy.set(number, call.kind);
        latest.delete(number);
      }
      continue;
    }
    for (const kind of new Set(call.numbers.flatMap((number) => replayedBy.get(number) ?? []))) {
      repeats[kind] = (repeats[kind] ?? 0) + 1;
    }
    for (const number of call.numbers) replayedBy.delete(number);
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
function checkStalls({ name, topic }: Subscriber, calls: Call[], history: History, findings: Findings): void {
  const { faults } = history;
  function checkWait(kind: FaultKind, from: number, next: Call): void {
    const ms = next.startedAt - from;
    findings.stalls.push({ kind, ms });
    if (ms - outageMs(faults, from, next.startedAt) <= longestStallMs(history)) return;
    findings.breaches.stall.push(`${describe(next)}, ${Math.round(ms / 1000)} s after ${kind}`);
  }

  for (const { kind, held, rewind, startedAt } of faults) {
    if (held?.webhooks.includes(name)) {
      const next = calls.find((call) => call.startedAt > held.at);
      if (next) checkWait(kind, startedAt, next);
    }
    // The workers mend a stranded lane after a minute, so only its wait shows that it was stranded.
    if (rewind && (rewind.undone[name] || rewind.gone[topic] || rewind.idle.includes(name))) {
      const next = calls.find((call) => call.startedAt >= rewind.at);
      if (!next) continue;
      // If a worker's fault strikes the lane first, the wait is that fault's.
      const isStruckAgain = faults.some(
        (later) =>
          later.held?.webhooks.includes(name) &&
          later.startedAt > rewind.at &&
          later.held.at < next.startedAt,
      );
      if (!isStruckAgain) checkWait(kind, rewind.at, next);
    }
  }
}

/** A lock on some lanes must not hold up the others. */
function checkLocks({ name }: Subscriber, calls: Call[], faults: Fault[], { breaches }: Findings): void {
  for (const { lock } of faults) {
    if (!lock?.bystanders.includes(name)) continue;
    if (calls.some(({ numbers, startedAt }) => numbers.includes(lock.event) && startedAt < lock.until))
      continue;
    breaches.stall.push(`${name} did not get event ${lock.event} while other lanes were locked`);
  }
}
