import type { DeliveryStatus } from '@hooklane/core';
import type { Knex } from 'knex';
import { type Database, type Queryable, UNHURRIED } from '../database.ts';
import { sql } from '../statement.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';

const BATCH = 1000;

export interface ReplayFilter {
  lane: LaneId;
  tenant?: string;
  statuses: readonly DeliveryStatus[];
  since?: Date;
  until?: Date;
}

/** `reset` restarts the window and the retry schedule. */
function dueAgain(reset: boolean): Record<string, unknown> {
  return {
    status: sql.raw(`CASE WHEN attempts_made = 0 THEN 'not_run' ELSE 'retrying' END`),
    next_attempt_at: sql.fn.now(),
    finished_at: null,
    failure_reason: null,
    error_message: sql.raw(`CASE WHEN attempts_made > 0 AND failure_reason IS DISTINCT FROM 'disabled'
      THEN error_message END`),
    // A new window needs no exception, and must be able to end in a lane that stays paused.
    forced: !reset,
    started: false,
    revision: sql.raw('revision + 1'),
    ...(reset && { failures: 0, window_started_at: sql.fn.now() }),
  };
}

/** The lane's holder may have read these deliveries already, and must read them again. */
function inRevisedLane<Row>(db: Database, lane: LaneId, update: Knex.QueryBuilder): Promise<Row[]> {
  return db.transaction(async (tx) => {
    await tx.query('UPDATE lanes SET revision = revision + 1 WHERE webhook_id = $1', [lane]);
    return tx.query<Row>(update, [], UNHURRIED);
  });
}

/** Puts a delivery ahead of its lane's backlog and pause, unless that would break the lane's order. */
export async function retryDelivery(db: Database, lane: LaneId, uuid: string, reset: boolean): Promise<void> {
  const urgent = sql.raw(`kind <> 'event' OR NOT EXISTS (
    SELECT FROM webhooks, deliveries AS earlier WHERE webhooks.id = deliveries.webhook_id AND ordered
      AND earlier.webhook_id = deliveries.webhook_id AND earlier.finished_at IS NULL AND earlier.id < deliveries.id)`);
  await inRevisedLane(
    db,
    lane,
    sql('deliveries')
      .where({ uuid })
      .update({ ...dueAgain(reset), urgent }),
  );
}

function replayable({ lane, tenant, since, until }: ReplayFilter, status: DeliveryStatus): Knex.QueryBuilder {
  const query = sql('deliveries').where({ webhook_id: lane, status, kind: 'event' });
  if (tenant !== undefined) query.where({ target: tenant, targeted: true });
  if (since) query.where('created_at', '>=', since);
  if (until) query.where('created_at', '<=', until);
  return query;
}

export async function countReplayable(db: Queryable, filter: ReplayFilter): Promise<number> {
  const parts = filter.statuses.map((status) => replayable(filter, status).select('id'));
  const count = sql.from(sql.unionAll(parts, true).as('parts')).select(sql.raw('count(*)::float8 AS count'));
  const [row] = await db.query<{ count: number }>(count, [], UNHURRIED);
  return row?.count ?? 0;
}

/** Queues again every delivery that fits, oldest first and in batches, and gives their number. Tests are left out. */
export async function replayDeliveries(db: Database, filter: ReplayFilter, reset: boolean): Promise<number> {
  const [start] = await db.query<{ now: Date }>('SELECT now()');
  let count = 0;
  for (let last: { createdAt: Date; id: string } | undefined; ;) {
    const parts = filter.statuses.map((status) => {
      const part = replayable(filter, status).where('created_at', '<=', start?.now as Date);
      if (last) part.whereRaw('(created_at, id) > (?, ?)', [last.createdAt, last.id]);
      return part.select('uuid', 'created_at', 'id').orderByRaw('created_at, id').limit(BATCH);
    });
    const batch = sql.from(sql.unionAll(parts, true).as('parts')).orderByRaw('created_at, id').limit(BATCH);
    const update = sql('deliveries')
      .whereRaw('uuid = ANY(ARRAY ?)', [batch.select('uuid')])
      .update(dueAgain(reset), ['created_at', 'id']);
    const rows = await inRevisedLane<{ createdAt: Date; id: string }>(
      db,
      filter.lane,
      sql.with('queued', update).from('queued').orderByRaw('created_at, id'),
    );
    count += rows.length;
    if (rows.length < BATCH) return count;
    last = rows.at(-1);
  }
}
