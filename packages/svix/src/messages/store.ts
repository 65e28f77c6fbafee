import { type Call, notFound } from '@hooklane/api/host';
import { type EventContext, EventName, Name } from '@hooklane/core';
import { type Queryable, sql } from '@hooklane/store';
import { Type } from '@sinclair/typebox';
import type { Knex } from 'knex';
import type { Application } from '../applications/store.ts';
import { derivedId } from '../frame/ids.ts';
import { inPeriod, inWindow, type Window } from '../frame/paging.ts';

/** An event of an application's target, however it was published. Its payload is read when it is shown. */
export interface Message {
  uuid: string;
  id: string;
  target: string;
  name: string;
  channels?: string[];
  eventId?: string;
  /** The idempotency key that a message with an `eventId` came with. */
  sentWith?: string;
  bytes: number;
  createdAt: Date;
  erasedAt?: Date;
}

export const MESSAGE_FILTER = {
  channel: Type.Optional(Name()),
  event_types: Type.Optional(Type.Array(EventName)),
};

export interface MessageFilter {
  channel?: string;
  event_types?: string[];
  before?: string;
  after?: string;
}

/** The engine keeps ids unique, so an id that follows from the `eventId` keeps that unique too. */
export function idForEventId({ id }: Application, eventId: string): string {
  return derivedId('msg', id, 'eventId', eventId);
}

/** The event's `source` is where the `eventId` itself is kept. */
export function sourceFor(eventId: string, sentWith = ''): string {
  return `svix/${sentWith}/${eventId}`;
}

/** Finds the list in an event's context. The rest of that may hold escapes that Postgres cannot parse. */
const CHANNELS = String.raw`"channels":(\[(?:"(?:[^"\\]|\\.)*",?)*\])`;

/** Keeps the rows of `events` that are the application's and fit the filter, but for its period. */
export function ofApplication(
  query: Knex.QueryBuilder,
  { targets }: Application,
  filter: MessageFilter = {},
): Knex.QueryBuilder {
  query.where((any) => {
    for (const { target, since, until = 'infinity' } of targets) {
      any.orWhereRaw('(events.target = ? AND events.created_at >= ? AND events.created_at < ?)', [
        target,
        since,
        until,
      ]);
    }
  });
  if (filter.event_types) query.whereRaw('events.name = ANY(?)', [filter.event_types]);
  if (filter.channel)
    query.whereRaw('jsonb_exists(substring(events.context, ?::text)::jsonb, ?)', [CHANNELS, filter.channel]);
  return query;
}

export const PAYLOAD_BYTES = 'coalesce(payload_bytes, octet_length(payload), 0) AS bytes';

async function read(db: Queryable, query: Knex.QueryBuilder): Promise<Message[]> {
  const rows = await db.query<Message & { context?: string; source?: string }>(
    query.select(
      sql.raw(`uuid, key AS id, target, name, context, source, created_at, erased_at, ${PAYLOAD_BYTES}`),
    ),
  );
  return rows.map(({ context = '{}', source = '', ...row }) => {
    const [, sentWith, eventId] = /^svix\/([\w-]*)\/(.+)$/s.exec(source) ?? [];
    return { ...row, sentWith, eventId, channels: (JSON.parse(context) as EventContext).channels };
  });
}

export async function findMessage(
  db: Queryable,
  app: Application,
  idOrEventId: string,
): Promise<Message | undefined> {
  const keys = [idOrEventId, idForEventId(app, idOrEventId)];
  const found = await read(db, ofApplication(sql('events').whereRaw('key = ANY(?)', [keys]), app));
  return found.find(({ id }) => id === idOrEventId) ?? found[0];
}

export async function messageIn(
  { params }: Call<'message'>,
  db: Queryable,
  app: Application,
): Promise<Message> {
  return (await findMessage(db, app, params.message)) ?? notFound('message with this id');
}

export function findMessages(db: Queryable, uuids: string[]): Promise<Message[]> {
  return read(db, sql('events').whereRaw('uuid = ANY(?)', [uuids]));
}

export function listMessages(
  db: Queryable,
  app: Application,
  filter: MessageFilter,
  window: Window,
): Promise<Message[]> {
  return read(
    db,
    inWindow(inPeriod(ofApplication(sql('events'), app, filter), 'created_at', filter), 'uuid', window),
  );
}

export async function expireAt(db: Queryable, { uuid }: Message, time: Date): Promise<void> {
  await db.query('INSERT INTO svix_expiries VALUES ($1, $2) ON CONFLICT DO NOTHING', [uuid, time]);
}
