import { DELIVERY_STATUSES, type DeliveryStatus, type Keyring } from '@hooklane/core';
import type { Knex } from 'knex';
import type { Queryable } from '../database.ts';
import { sql } from '../statement.ts';
import { type DeliveryRecord, limitToTenant, readDeliveries } from './delivery-row.ts';

export interface DeliveryFilter {
  tenant?: string;
  /** A webhook's uuid. Deleted webhooks count. */
  webhook?: string;
  statuses?: readonly DeliveryStatus[];
  /** An event's name or id. */
  event?: string;
  eventUuid?: string;
  target?: string;
  since?: Date;
  until?: Date;
  /** Only those that have been retried by hand or replayed since. */
  requeuedSince?: Date;
  /** The last delivery of the previous page. */
  before?: Pick<DeliveryRecord, 'createdAt' | 'id'>;
  limit: number;
}

const NEWEST_FIRST = 'created_at DESC, id DESC';

/**
 * Newest first. Every index is sorted by time within a status, so a page is the merge of a few short index
 * scans, however many deliveries there are.
 */
export async function listDeliveries(
  db: Queryable,
  keyring: Keyring,
  filter: DeliveryFilter,
): Promise<DeliveryRecord[]> {
  const { webhook, event, eventUuid, statuses = DELIVERY_STATUSES, limit } = filter;
  const lanes = webhook === undefined ? [undefined] : await lanesOf(db, webhook);
  const parts = lanes.flatMap((lane) => {
    const fitting = (): Knex.QueryBuilder => narrowed(filter, lane).orderByRaw(NEWEST_FIRST).limit(limit);
    // The OFFSET keeps the planner from walking a list index in search of one event's rows.
    const ofEvents = (events: Knex.QueryBuilder): Knex.QueryBuilder =>
      fitting()
        .from(
          sql.raw('(SELECT * FROM deliveries WHERE event_uuid = ANY(ARRAY ?) OFFSET 0) AS deliveries', [
            events,
          ]),
        )
        .whereIn('status', statuses) as Knex.QueryBuilder;
    if (eventUuid) return [ofEvents(sql.select(sql.raw('?::uuid', [eventUuid])))];
    if (event === undefined) return statuses.map((status) => fitting().where({ status }));
    return [
      ...statuses.map((status) => fitting().where({ status, event_name: event })),
      ofEvents(sql('events').select('uuid').where({ key: event }).whereNot({ name: event })),
    ];
  });
  if (parts.length === 0) return [];
  const merged = sql.from(sql.unionAll(parts, true).as('parts')).orderByRaw(NEWEST_FIRST).limit(limit);
  return readDeliveries(db, keyring, merged);
}

function narrowed(
  { tenant, target, since, until, requeuedSince, before }: DeliveryFilter,
  lane?: string,
): Knex.QueryBuilder {
  const query = limitToTenant(sql('deliveries'), tenant);
  if (lane) query.where({ webhook_id: lane });
  if (target !== undefined) query.where({ target });
  if (since) query.where('created_at', '>=', since);
  if (until) query.where('created_at', '<=', until);
  if (requeuedSince) query.where('requeued_at', '>=', requeuedSince);
  if (before) query.whereRaw('(created_at, id) < (?, ?)', [before.createdAt, before.id]);
  return query;
}

/** A uuid may be used again after a deletion, so it can stand for several lanes. */
async function lanesOf(db: Queryable, uuid: string): Promise<string[]> {
  const rows = await db.query<{ id: string }>(
    `SELECT id FROM webhooks WHERE uuid = $1 AND deleted_at IS NULL
     UNION ALL SELECT id FROM webhooks WHERE uuid = $1 AND deleted_at IS NOT NULL ORDER BY id DESC LIMIT 20`,
    [uuid],
  );
  return rows.map(({ id }) => id);
}
