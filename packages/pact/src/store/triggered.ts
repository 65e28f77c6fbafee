import type { Keyring } from '@hooklane/core';
import { type DeliveryRecord, type Queryable, readDeliveries, sql } from '@hooklane/store';
import type { Knex } from 'knex';
import { pairSource } from '../rules/pact.ts';
import type { Pacticipant } from './pacticipants.ts';

interface Parties {
  consumer: Pacticipant;
  provider: Pacticipant;
}

/** Leaves out what belonged to a deleted pacticipant of the same name. The OFFSET makes the planner start at the events. */
function deliveriesOf(events: Knex.QueryBuilder, { consumer, provider }: Parties): Knex.QueryBuilder {
  const since = new Date(Math.max(consumer.createdAt.getTime(), provider.createdAt.getTime()));
  const recent = events.select('uuid').where('created_at', '>=', since);
  return sql.from(
    sql.raw('(SELECT * FROM deliveries WHERE event_uuid = ANY(ARRAY ?) OFFSET 0) AS deliveries', [recent]),
  );
}

/** The deliveries of one publication or verification, newest first. */
export function listTriggered(
  db: Queryable,
  keyring: Keyring,
  parties: Parties,
  source: string,
  { before, limit }: { before?: string; limit: number },
): Promise<DeliveryRecord[]> {
  const query = deliveriesOf(sql('events').where({ source }), parties).orderBy('id', 'desc').limit(limit);
  return readDeliveries(db, keyring, before ? query.where('id', '<', before) : query);
}

/** For each webhook that still exists and each event name, the pair's latest delivery. Newest first. */
export function listLatestTriggered(
  db: Queryable,
  keyring: Keyring,
  parties: Parties,
): Promise<DeliveryRecord[]> {
  const prefix = pairSource(parties);
  const events = sql('events').where('source', '>=', prefix).where('source', '<', `${prefix}~`);
  const latest = deliveriesOf(events, parties)
    .distinctOn('webhook_id', 'event_name')
    .select('*')
    .whereRaw('(SELECT deleted_at IS NULL FROM webhooks WHERE id = webhook_id)')
    .orderByRaw('webhook_id, event_name, id DESC');
  return readDeliveries(db, keyring, latest);
}
