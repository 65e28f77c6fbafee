/**
 * How a read of Postgres becomes a lane.
 *
 * A pending delivery either awaits a retry, and is found by its time, or stands in line, and is found by its id.
 * The line is read from a bookmark, since the start of a lane is full of rows that Postgres has yet to clean up.
 * The bookmark also passes deliveries that stand behind a retry of their key, and goes back when that is due.
 */
import type { Health } from './health.ts';
import { type Lane, type Pending, waitedOutPause } from './lane.ts';

/** Each list holds at most `asked` deliveries, and may repeat those of another, or those in flight. */
export interface Reading<Delivery = Pending> {
  at: number;
  asked: number;
  urgent: Delivery[];
  /** Those that are due, soonest first. A lane that keeps order has the first of each key, here and in `line`. */
  retries: Delivery[];
  line: Delivery[];
  keepsOrder: boolean;
  /** The id at which the line was read. */
  from: number;
  /** The last id that was looked at, if the read gave up before the line's end. */
  gaveUpAt?: number;
  nextRetryAt?: number;
}

type Stored = Pick<Lane, 'rules' | 'health' | 'pausedByHandUntil' | 'calls'>;

/** Ids do not commit in order, so the bookmark stays behind `settledId`, up to which all have. */
export function afterRead<Delivery extends Pending>(
  stored: Stored,
  reading: Reading<Delivery>,
  inFlight: Delivery[][],
  settledId: number,
): Lane<Delivery> {
  const { at, asked, urgent, retries, line, from, gaveUpAt, nextRetryAt } = reading;
  const lineGoesOnAt = line[0]?.id ?? (gaveUpAt ?? Infinity) + 1;
  const bookmark = Math.max(from, Math.min(lineGoesOnAt, settledId + 1));
  const waiting = inOrderOfSending(reading, inFlight, stored.health);
  const cutShort = gaveUpAt !== undefined || [urgent, retries, line].some(({ length }) => length >= asked);
  return {
    ...stored,
    waiting,
    inFlight,
    nextRetryAt,
    bookmark,
    lastRead: { at, asked, found: waiting.length, cutShort },
    outdated: waiting.length === 0 && gaveUpAt !== undefined && bookmark > from,
  };
}

function inOrderOfSending<Delivery extends Pending>(
  { asked, urgent, retries, line, keepsOrder }: Reading<Delivery>,
  inFlight: Delivery[][],
  health: Health,
): Delivery[] {
  const seen = new Set(inFlight.flat().map(({ uuid }) => uuid));
  const unseen = (list: Delivery[]): Delivery[] =>
    list.filter(({ uuid }) => !seen.has(uuid) && seen.add(uuid));
  if (keepsOrder) {
    // A request that started before the lane was made to keep order still holds back its key.
    const keyless = new Set(inFlight.flat().flatMap(({ key, uuid }) => (key === undefined ? uuid : [])));
    const heldBack = new Set(line.filter(({ uuid }) => keyless.has(uuid)).map(({ key }) => key));
    return unseen([...urgent, ...line])
      .filter(({ key }) => key === undefined || !heldBack.has(key))
      .sort((a, b) => a.id - b.id);
  }

  const rank = (delivery: Pending): number =>
    delivery.urgent ? 0 : waitedOutPause(delivery, health) ? 1 : 2;
  const merged = unseen([...urgent, ...retries, ...line]).sort(
    (a, b) => rank(a) - rank(b) || a.dueAt - b.dueAt || a.id - b.id,
  );
  // What follows a full list in Postgres may belong before the rest of the others, so the merge ends with it.
  const ends = [urgent, retries, line]
    .filter(({ length }) => length >= asked)
    .map((list) => new Set(list.map(({ uuid }) => uuid)))
    .map((uuids) => merged.findLastIndex(({ uuid }) => uuids.has(uuid)) + 1);
  return merged.slice(0, Math.min(...ends));
}
