// Changes to all the deliveries of a webhook that fit a filter, oldest first and a step at a time.
import type { DeliveryStatus } from '@hooklane/core';
import type { Knex } from 'knex';
import { type Queryable, type Transaction, UNHURRIED } from '../database.ts';
import { changeDeliveries } from '../lanes/revise-lanes.ts';
import { sql } from '../statement.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';

/** A step locks its lane, which sends nothing meanwhile. */
export const STEP_SIZE = 500;

/** Tests never fit, and nor does a delivery whose payload is erased. */
export interface BulkFilter {
  lane: LaneId;
  tenant?: string;
  statuses: readonly DeliveryStatus[];
  since?: Date;
  until?: Date;
}

/** The last delivery of a step, and when the first step was made: what is newer than that is left alone. */
export interface Position {
  createdAt: string;
  id: string;
  startedAt: string;
}

export interface BulkStep {
  count: number;
  /** Left out after the last step. */
  next?: Position;
}

function fitting({ lane, tenant, since, until }: BulkFilter, status: DeliveryStatus): Knex.QueryBuilder {
  const query = sql('deliveries').where({ webhook_id: lane, status, kind: 'event' });
  if (tenant !== undefined) query.where({ target: tenant, targeted: true });
  if (since) query.where('created_at', '>=', since);
  if (until) query.where('created_at', '<=', until);
  return query.whereRaw('(SELECT erased_at FROM events WHERE uuid = event_uuid) IS NULL');
}

export async function countFitting(db: Queryable, filter: BulkFilter): Promise<number> {
  if (filter.statuses.length === 0) return 0;
  const parts = filter.statuses.map((status) => fitting(filter, status).select('id'));
  const count = sql.from(sql.unionAll(parts, true).as('parts')).select(sql.raw('count(*)::float8 AS count'));
  const [row] = await db.query<{ count: number }>(count, [], UNHURRIED);
  return row?.count ?? 0;
}

export async function changeNext(
  tx: Transaction,
  filter: BulkFilter,
  assignments: Knex.Raw,
  after?: Position,
): Promise<BulkStep> {
  if (filter.statuses.length === 0) return { count: 0 };
  const parts = filter.statuses.map((status) => {
    const part = fitting(filter, status).where('created_at', '<=', after?.startedAt ?? sql.fn.now());
    if (after) part.whereRaw('(created_at, id) > (?, ?)', [after.createdAt, after.id]);
    return part.select('uuid', 'created_at', 'id').orderByRaw('created_at, id').limit(STEP_SIZE);
  });
  const step = sql.from(sql.unionAll(parts, true).as('parts')).orderByRaw('created_at, id').limit(STEP_SIZE);
  const update = sql.raw(
    'UPDATE deliveries SET ? WHERE uuid = ANY(ARRAY ?) RETURNING uuid, id, created_at, now() AS started_at',
    [assignments, step.select('uuid')],
  );
  const rows = await changeDeliveries<{ uuid: string; id: string; createdAt: Date; startedAt: Date }>(
    tx,
    [filter.lane],
    sql.with('changed', update).from('changed').orderByRaw('created_at, id'),
  );
  const last = rows[STEP_SIZE - 1];
  return {
    count: rows.length,
    next: last && {
      id: last.id,
      createdAt: last.createdAt.toISOString(),
      startedAt: after?.startedAt ?? last.startedAt.toISOString(),
    },
  };
}
