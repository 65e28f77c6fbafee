import { DELIVERY_STATUSES, type Keyring } from '@hooklane/core';
import {
  type DeliveryRecord,
  type LaneId,
  type Queryable,
  readDeliveries,
  sql,
  UNHURRIED,
} from '@hooklane/store';
import type { Knex } from 'knex';
import type { Application } from '../applications/store.ts';
import { inPeriod, inWindow, type Window } from '../frame/paging.ts';
import { type Message, type MessageFilter, ofApplication, PAYLOAD_BYTES } from '../messages/store.ts';
import { type Status, STATUSES, statusOf } from './status.ts';

/** One message for one endpoint. */
export interface Sending {
  uuid: string;
  lane: LaneId;
  eventUuid: string;
  position: string;
  bytes: number;
}

export const TIME_AND_ID = /^\d{13}_\d{1,18}$/;

/** Leaves out what went to the operator's own webhooks, or to one that is now another tenant's. */
export function deliveriesOf(app: Application, filter?: MessageFilter): Knex.QueryBuilder {
  const query = sql('deliveries')
    .join('events', 'events.uuid', 'event_uuid')
    .where({ targeted: true })
    .whereRaw('(SELECT target FROM webhooks WHERE id = webhook_id) = ANY(?)', [
      app.targets.map(({ target }) => target),
    ]);
  return ofApplication(query, app, filter);
}

const COLUMNS = `deliveries.uuid, webhook_id AS lane, event_uuid, ${PAYLOAD_BYTES}`;

/** To the endpoints that still exist, or only to one. */
export function listOfMessage(
  db: Queryable,
  app: Application,
  { uuid }: Message,
  choice: Window | LaneId,
): Promise<Sending[]> {
  const query = deliveriesOf(app)
    .select(sql.raw(`${COLUMNS}, webhook_id AS position`))
    .where({ event_uuid: uuid })
    .whereRaw('(SELECT deleted_at IS NULL FROM webhooks WHERE id = webhook_id)');
  return db.query(
    typeof choice === 'string' ? query.where({ webhook_id: choice }) : inWindow(query, 'webhook_id', choice),
  );
}

/** Each status has its own range of the index, in order of time, so each is read apart. */
export function listOfEndpoint(
  db: Queryable,
  app: Application,
  lane: LaneId,
  filter: MessageFilter & { status?: number; expanded_statuses?: boolean },
  { direction, past, limit }: Window,
): Promise<Sending[]> {
  const wanted = filter.status === undefined ? undefined : STATUSES[filter.status];
  const order = `created_at ${direction}, id ${direction}`;
  const statuses = DELIVERY_STATUSES.filter(
    (status) => !wanted || statusOf({ status }) === (wanted === 'canceled' ? 'fail' : wanted),
  );
  const parts = statuses.map((status) => {
    const part = inPeriod(deliveriesOf(app, filter), 'deliveries.created_at', filter)
      .select(sql.raw(`${COLUMNS}, deliveries.created_at, id`))
      .where({ webhook_id: lane, status });
    if (wanted === 'canceled') part.where({ failure_reason: 'cancelled' });
    else if (wanted && filter.expanded_statuses) part.whereRaw(`failure_reason IS DISTINCT FROM 'cancelled'`);
    const [time, id = ''] = past?.split('_') ?? [];
    if (time)
      part.whereRaw(`(deliveries.created_at, id) ${direction === 'asc' ? '>' : '<'} (?, ?)`, [
        new Date(Number(time)),
        id,
      ]);
    return part.orderByRaw(order).limit(limit);
  });
  const columns = sql.raw(`*, (extract(epoch FROM created_at) * 1000)::bigint || '_' || id AS position`);
  return db.query(
    sql.from(sql.unionAll(parts, true).as('parts')).select(columns).orderByRaw(order).limit(limit),
    [],
    UNHURRIED,
  );
}

/** The engine's own record of each, by its uuid. */
export async function recordsOf(
  db: Queryable,
  keyring: Keyring,
  uuids: string[],
): Promise<Map<string, DeliveryRecord>> {
  const records = await readDeliveries(db, keyring, sql('deliveries').whereRaw('uuid = ANY(?)', [uuids]));
  return new Map(records.map((record) => [record.uuid, record]));
}

export async function countByStatus(
  db: Queryable,
  { targets }: Application,
  lane: LaneId,
  since?: Date,
  until?: Date,
): Promise<Record<Status, number>> {
  const query = sql('deliveries')
    .select(sql.raw('status, failure_reason, count(*)::float8 AS count'))
    .where({ webhook_id: lane, targeted: true })
    .whereRaw('target = ANY(?)', [targets.map(({ target }) => target)])
    .groupBy('status', 'failure_reason');
  if (since) query.where('created_at', '>=', since);
  if (until) query.where('created_at', '<', until);
  const counts = { success: 0, pending: 0, fail: 0, sending: 0, canceled: 0 };
  for (const group of await db.query<DeliveryRecord & { count: number }>(query, [], UNHURRIED))
    counts[statusOf(group, true)] += group.count;
  return counts;
}
