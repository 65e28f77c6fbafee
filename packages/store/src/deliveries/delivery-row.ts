import type { DeliveryKind, DeliveryStatus, FailureReason, Keyring, Webhook } from '@hooklane/core';
import type { Knex } from 'knex';
import type { Queryable } from '../database.ts';
import { OPENS_AT } from '../lanes/lane-status.ts';
import { LISTS, rowOf, sameKeyAs } from '../lanes/queue.ts';
import { sql } from '../statement.ts';
import { type LaneId, openWebhook } from '../webhooks/webhook-row.ts';

/** A deleted webhook has no `request`. */
export type DeliveryWebhook = Pick<Webhook, 'uuid' | 'description' | 'enabled' | 'delivery'> &
  Partial<Pick<Webhook, 'request'>> & { id: LaneId; target?: string };

export interface DeliveryRecord {
  uuid: string;
  id: string;
  kind: DeliveryKind;
  status: DeliveryStatus;
  failureReason?: FailureReason;
  errorMessage?: string;
  attemptsMade: number;
  failures: number;
  createdAt: Date;
  windowStartedAt: Date;
  /** When the lane will get to it at the earliest, given its pause, rate limit and order. None if the pause has no end. */
  nextAttemptAt?: Date;
  finishedAt?: Date;
  /** Its last manual retry or replay. */
  requeuedAt?: Date;
  eventUuid: string;
  /** When its event's payload was erased. */
  erasedAt?: Date;
  eventId: string;
  eventName: string;
  target?: string;
  source?: string;
  webhook: DeliveryWebhook;
}

const FIRST_OF_KEY_AT = `(SELECT other.due_at FROM ${sameKeyAs('pending', 'ORDER BY id LIMIT 1')})`;

const NEXT_ATTEMPT_AT = `(
  SELECT nullif(greatest(pending.due_at, ${FIRST_OF_KEY_AT}, CASE list WHEN ${LISTS.tests} THEN NULL
    WHEN ${LISTS.manualRetries} THEN throttled_until ELSE ${OPENS_AT} END), 'infinity')
  FROM pending, webhooks WHERE chosen.finished_at IS NULL AND ${rowOf('chosen')} AND webhooks.id = chosen.webhook_id)`;

/** Reads the rows that `chosen` selects from `deliveries`, newest first, with their webhooks. */
export async function readDeliveries(
  db: Queryable,
  keyring: Keyring,
  chosen: Knex.QueryBuilder,
): Promise<DeliveryRecord[]> {
  const rows = await db.query<Omit<DeliveryRecord, 'webhook'> & { webhookId: LaneId }>(
    sql
      .from(chosen.as('chosen'))
      .join('events', 'events.uuid', 'event_uuid')
      .join('lanes', 'lanes.webhook_id', 'chosen.webhook_id')
      .select(
        sql.raw(`chosen.uuid, id, kind, status, failure_reason, error_message, attempts_made, failures,
          chosen.created_at, window_started_at, finished_at, key AS event_id, event_name, chosen.target, source,
          requeued_at, event_uuid, erased_at, chosen.webhook_id, ${NEXT_ATTEMPT_AT} AS next_attempt_at`),
      )
      .orderByRaw('chosen.created_at DESC, id DESC'),
  );
  if (rows.length === 0) return [];

  const owners = await db.query<DeliveryWebhook & { sealed?: Buffer }>(
    'SELECT id, uuid, description, enabled, target, delivery, sealed FROM webhooks WHERE id = ANY($1)',
    [[...new Set(rows.map(({ webhookId }) => webhookId))]],
  );
  const webhooks = new Map<LaneId, DeliveryWebhook>(
    owners.map(({ sealed, ...row }) => [row.id, sealed ? openWebhook(keyring, { ...row, sealed }) : row]),
  );
  return rows.flatMap(({ webhookId, ...row }) => {
    const webhook = webhooks.get(webhookId);
    return webhook ? [{ ...row, webhook }] : [];
  });
}

/** A tenant sees the deliveries of its own events to its own webhooks, and not those to the operator's. */
export function limitToTenant(query: Knex.QueryBuilder, tenant: string | undefined): Knex.QueryBuilder {
  if (tenant === undefined) return query;
  return query
    .where({ target: tenant, targeted: true })
    .whereRaw('(SELECT target FROM webhooks WHERE id = webhook_id) = ?', [tenant]);
}
