// The stored events that a webhook matches as it is now, and has no delivery for.
import {
  isOperational,
  matchEvent,
  payloadAt,
  PING,
  type Subscription,
  textOf,
  timeOrderedUuid,
  TooLargeError,
  triggersOf,
} from '@hooklane/core';
import type { Knex } from 'knex';
import { type Queryable, UNHURRIED } from '../database.ts';
import { STEP_SIZE } from '../deliveries/bulk.ts';
import type { MissedEvent } from '../deliveries/retry-deliveries.ts';
import { EVENT_COLUMNS, eventOf, type EventRecord, type EventRow } from '../events/event-row.ts';
import { PAYLOAD_BYTES } from '../events/payload.ts';
import { sql } from '../statement.ts';
import type { StoredWebhook } from '../webhooks/webhook-row.ts';

export type Receiver = Pick<StoredWebhook, 'id' | 'uuid' | 'subscription'>;

interface Period {
  since?: Date;
  until?: Date;
}

interface MissedPage {
  missed: MissedEvent[];
  /** How many candidates were matched to find them. */
  examined: number;
  /** Where the next page starts, unless this is the last. */
  next?: string;
}

/** A page walks over this many events at most, and reads this many of them, or this much payload. */
const PAGE = { walked: 20_000, read: STEP_SIZE, bytes: 8_000_000 };

/** An event's uuid has its publisher's time, and its `created_at` the database's. */
const CLOCK_SKEW_MS = 10 * 60_000;

/** Counting by rules reads every payload, and somebody is waiting for the answer. */
const LONGEST_COUNT_MS = 10_000;

/** SQL for a row of `events` that has such a delivery to a lane. The OFFSET keeps the planner on the event's index. */
export const deliveryTo = (lane: string, condition = 'true'): string => `EXISTS (
  SELECT FROM (SELECT * FROM deliveries WHERE event_uuid = events.uuid OFFSET 0) AS made
  WHERE webhook_id = ${lane} AND ${condition})`;

function inPeriod({ target }: Subscription, { since, until }: Period): Knex.QueryBuilder {
  const query = sql('events');
  if (target !== undefined) query.where({ target }).whereRaw(`target <> ''`);
  if (since) query.where('uuid', '>', timeOrderedUuid(Math.max(0, +since - CLOCK_SKEW_MS)));
  if (until) query.where('uuid', '<', timeOrderedUuid(Math.max(0, +until + CLOCK_SKEW_MS)));
  return query;
}

/** Narrows to the events that may have been missed. Names are read roughly: matching has the last word. */
function candidates(
  query: Knex.QueryBuilder,
  { id, subscription }: Receiver,
  { since, until }: Period,
): Knex.QueryBuilder {
  const { events, firehose } = subscription;
  query.whereRaw('NOT test AND erased_at IS NULL');
  if (since) query.where('created_at', '>=', since);
  if (until) query.where('created_at', '<=', until);
  if (events && !firehose) query.whereRaw('name ^@ ANY(?)', [events.map((name) => name.split('*')[0]!)]);
  return query.whereRaw(`NOT ${deliveryTo('?')}`, [id]);
}

function deliveryOf({ uuid, subscription }: Receiver, event: EventRecord): MissedEvent[] {
  // No webhook hears of itself.
  if (isOperational(event.name) && textOf(payloadAt(event, ['webhook', 'uuid'])) === uuid) return [];
  try {
    const match = matchEvent(subscription, event);
    if (!match.fires) return [];
    const triggers = triggersOf(subscription, match.matchedRules);
    return [{ event, targeted: subscription.target !== undefined, triggers }];
  } catch (error) {
    // Publishing would have refused this pair, and one event must not hold up the rest.
    if (error instanceof TooLargeError) return [];
    throw error;
  }
}

/** Oldest first. */
export async function findMissedEvents(
  db: Queryable,
  webhook: Receiver,
  period: Period,
  after?: string,
): Promise<MissedPage> {
  const ahead = (): Knex.QueryBuilder => {
    const query = inPeriod(webhook.subscription, period).orderBy('uuid');
    return after ? query.where('uuid', '>', after) : query;
  };
  const [edge] = await db.query<{ uuid: string }>(
    ahead()
      .select('uuid')
      .offset(PAGE.walked - 1)
      .limit(1),
    [],
    UNHURRIED,
  );
  const found = await db.query<{ uuid: string; bytes: number }>(
    candidates(edge ? ahead().where('uuid', '<=', edge.uuid) : ahead(), webhook, period)
      .select('uuid', sql.raw(`${PAYLOAD_BYTES} AS bytes`))
      .limit(PAGE.read),
    [],
    UNHURRIED,
  );
  let before = 0;
  const uuids = found.filter(({ bytes }) => (before += bytes) - bytes < PAGE.bytes).map(({ uuid }) => uuid);
  const rows = await db.query<EventRow>(
    `SELECT ${EVENT_COLUMNS} FROM events WHERE uuid = ANY($1) ORDER BY uuid`,
    [uuids],
    UNHURRIED,
  );
  const full = uuids.length === PAGE.read || uuids.length < found.length;
  return {
    missed: rows.flatMap((row) => deliveryOf(webhook, eventOf(row))),
    examined: uuids.length,
    next: full ? uuids.at(-1) : edge?.uuid,
  };
}

/** Exact, unless more than a name decides and there is too much to read: then the unread count as missed. */
export async function countMissedEvents(
  db: Queryable,
  webhook: Receiver,
  period: Period,
): Promise<{ count: number; atMost?: true }> {
  const { target, events, firehose, ...finer } = webhook.subscription;
  const names = await db.query<{ name: string; count: number }>(
    candidates(inPeriod({ target }, period), webhook, period)
      .select('name', sql.raw('count(*)::float8 AS count'))
      .groupBy('name'),
    [],
    UNHURRIED,
  );
  const sumOf = (groups: typeof names): number => groups.reduce((sum, { count }) => sum + count, 0);
  const named = names.filter(
    ({ name }) => matchEvent({ events, firehose }, { name, payload: PING.payload }).fires,
  );
  const byNameAlone = !Object.values(finer).some(Boolean) && !named.some(({ name }) => isOperational(name));
  if (byNameAlone || named.length === 0) return { count: sumOf(named) };

  let [count, unread] = [0, sumOf(names)];
  for (let after: string | undefined, end = Date.now() + LONGEST_COUNT_MS; Date.now() < end;) {
    const { missed, examined, next } = await findMissedEvents(db, webhook, period, after);
    count += missed.length;
    unread -= examined;
    if (!next) return { count };
    after = next;
  }
  return { count: Math.min(count + Math.max(0, unread), sumOf(named)), atMost: true };
}
