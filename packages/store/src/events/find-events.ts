import type { JsonText, NewEvent } from '@hooklane/core';
import type { Queryable } from '../database.ts';
import { sql } from '../statement.ts';
import { envelopeOf, EVENT_COLUMNS, eventOf, type EventRecord, type EventRow } from './event-row.ts';
import { type StoredPayload, unpackPayload } from './payload.ts';

export type EventSummary = Omit<EventRecord, 'payload'>;

export interface EventFilter {
  id?: string;
  name?: string;
  target?: string;
  /** The uuid of the last event of the previous page. */
  before?: string;
  limit: number;
}

/** Without a target: the event that has none, or else the latest with that id. */
export async function findEvent(
  db: Queryable,
  id: string,
  target?: string,
): Promise<EventRecord | undefined> {
  const [row] = await db.query<EventRow>(
    `SELECT ${EVENT_COLUMNS} FROM events WHERE key = $1 AND ($2::text IS NULL OR target = $2)
     ORDER BY target <> '', uuid DESC LIMIT 1`,
    [id, target],
  );
  return row && eventOf(row);
}

/** The stored events that have the id and target of one of these. */
export async function findKnownEvents(db: Queryable, events: NewEvent[]): Promise<EventRecord[]> {
  const rows = await db.query<EventRow>(
    `SELECT ${EVENT_COLUMNS} FROM events WHERE (key, target) IN (SELECT * FROM unnest($1::text[], $2::text[]))`,
    [events.map(({ id }) => id), events.map(({ target = '' }) => target)],
  );
  return rows.map(eventOf);
}

/** Newest first. */
export async function listEvents(
  db: Queryable,
  { id, name, target, before, limit }: EventFilter,
): Promise<EventSummary[]> {
  const query = sql('events')
    .select('uuid', 'key', 'target', 'name', 'test', 'delivery_count', 'created_at', 'erased_at')
    .orderBy('uuid', 'desc')
    .limit(limit);
  if (id !== undefined) query.where({ key: id });
  if (name !== undefined) query.where({ name });
  if (target !== undefined) query.where({ target });
  if (before) query.where('uuid', '<', before);
  return (await db.query<Omit<EventRow, keyof StoredPayload>>(query)).map(envelopeOf);
}

/** By their events' uuids. One that is erased or deleted is undefined. */
export async function findPayloads(
  db: Queryable,
  uuids: string[],
): Promise<Map<string, JsonText | undefined>> {
  const rows = await db.query<StoredPayload & { uuid: string }>(
    'SELECT uuid, payload, packed FROM events WHERE uuid = ANY($1)',
    [uuids],
  );
  return new Map(rows.map((row) => [row.uuid, unpackPayload(row)]));
}
