import { DELIVERY_STATUSES, type DeliveryStatus, isPending, isUuid, timeOrderedUuid } from '@hooklane/core';
import type { Knex } from 'knex';
import type { Queryable } from '../database.ts';
import type { BulkFilter } from '../deliveries/bulk.ts';
import { milliseconds, sql } from '../statement.ts';
import type { LaneId, StoredWebhook } from '../webhooks/webhook-row.ts';

export const RUN_ACTIONS = ['replay', 'missing', 'cancel'] as const;
export const RUN_STATUSES = ['running', 'done', 'stopped'] as const;

/** What a run does, and to which of a webhook's deliveries. For `missing`, the times are those of events. */
export interface Selection {
  action: (typeof RUN_ACTIONS)[number];
  tenant?: string;
  statuses?: readonly DeliveryStatus[];
  since?: Date;
  until?: Date;
  /** A replay restarts each window and retry schedule. */
  reset?: boolean;
}

export interface Run {
  id: string;
  lane: LaneId;
  webhookUuid: string;
  target?: string;
  action: Selection['action'];
  status: (typeof RUN_STATUSES)[number];
  stopReason?: string;
  /** How many fitted when it began. Once it is done, the same as `done`. */
  total: number;
  done: number;
  createdAt: Date;
  updatedAt: Date;
}

export interface RunFilter {
  id?: string;
  tenant?: string;
  /** A webhook's uuid. */
  webhook?: string;
  status?: Run['status'];
  /** The id of the last run of the previous page. */
  before?: string;
  limit: number;
}

/** Unless it says otherwise, a replay takes the failures, and a cancel all that is pending. */
export function filterOf(lane: LaneId, { action, tenant, statuses, since, until }: Selection): BulkFilter {
  const usual = action === 'cancel' ? DELIVERY_STATUSES.filter(isPending) : (['failure'] as const);
  return { lane, tenant, statuses: statuses ?? usual, since, until };
}

export async function createRun(
  db: Queryable,
  { id: lane, subscription }: StoredWebhook,
  selection: Selection,
  total: number,
): Promise<string> {
  const id = timeOrderedUuid(Date.now());
  await db.query('INSERT INTO runs (id, webhook_id, target, selection, total) VALUES ($1, $2, $3, $4, $5)', [
    id,
    lane,
    subscription.target,
    JSON.stringify(selection),
    total,
  ]);
  return id;
}

const runs = (): Knex.QueryBuilder =>
  sql('runs')
    .join('webhooks', 'webhooks.id', 'webhook_id')
    .select(
      sql.raw(`runs.id, webhook_id AS lane, uuid AS webhook_uuid, runs.target, selection ->> 'action' AS action,
        status, stop_reason, greatest(total, done)::float8 AS total, done::float8, runs.created_at, runs.updated_at`),
    );

/** Newest first. */
export function listRuns(
  db: Queryable,
  { id, tenant, webhook, status, before, limit }: RunFilter,
): Promise<Run[]> {
  const query = runs().orderBy('runs.id', 'desc').limit(limit);
  if (id) query.where('runs.id', id);
  if (tenant !== undefined) query.where({ 'runs.target': tenant, 'webhooks.target': tenant });
  if (webhook !== undefined) query.where({ uuid: webhook, deleted_at: null });
  if (status) query.where({ status });
  if (before) query.where('runs.id', '<', before);
  return db.query<Run>(query);
}

export async function findRun(db: Queryable, id: string, tenant?: string): Promise<Run | undefined> {
  return isUuid(id) ? (await listRuns(db, { id, tenant, limit: 1 }))[0] : undefined;
}

/** Waits for a step in progress. What the run has done stays done. Says whether it was still running. */
export async function stopRun(db: Queryable, id: string, reason: string): Promise<boolean> {
  const stopped = await db.query(
    `UPDATE runs SET status = 'stopped', stop_reason = $2, updated_at = now()
     WHERE id = $1 AND status = 'running' RETURNING 1`,
    [id, reason],
  );
  return stopped.length > 0;
}

export async function deleteOldRuns(db: Queryable, retentionMs: number): Promise<void> {
  await db.query(
    `DELETE FROM runs WHERE id = ANY(ARRAY(
       SELECT id FROM runs WHERE status IN ('done', 'stopped') AND updated_at < now() - ${milliseconds('$1')}
       LIMIT 500 FOR UPDATE SKIP LOCKED))`,
    [retentionMs],
  );
}
