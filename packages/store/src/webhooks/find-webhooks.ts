import type { Keyring } from '@hooklane/core';
import type { Knex } from 'knex';
import type { Queryable, Transaction } from '../database.ts';
import { IS_PAUSED } from '../lanes/lane-status.ts';
import { sql } from '../statement.ts';
import {
  type LaneId,
  openWebhook,
  type StoredWebhook,
  WEBHOOK_COLUMNS,
  type WebhookRow,
} from './webhook-row.ts';

export const WEBHOOK_STATES = ['active', 'paused', 'disabled'] as const;

export interface WebhookFilter {
  ids?: LaneId[];
  target?: string;
  state?: (typeof WEBHOOK_STATES)[number];
  /** The names that a webhook is limited to, exactly: a side that is left out must have none. */
  parties?: { consumer?: string; provider?: string };
  after?: LaneId;
  limit: number;
}

const saved = (): Knex.QueryBuilder =>
  sql('webhooks').select(WEBHOOK_COLUMNS).whereRaw('deleted_at IS NULL AND NOT transient');

export async function findWebhook(
  db: Queryable,
  keyring: Keyring,
  uuid: string,
): Promise<StoredWebhook | undefined> {
  const [row] = await db.query<WebhookRow>(saved().where({ uuid }));
  return row && openWebhook(keyring, row);
}

/** Finds a webhook, and keeps others from changing or creating that uuid until the transaction ends. */
export async function lockWebhook(
  tx: Transaction,
  keyring: Keyring,
  uuid: string,
): Promise<StoredWebhook | undefined> {
  await tx.query(`SELECT pg_advisory_xact_lock(hashtext('webhooks'), hashtext($1))`, [uuid]);
  return findWebhook(tx, keyring, uuid);
}

/** Oldest first. */
export async function listWebhooks(
  db: Queryable,
  keyring: Keyring,
  { ids, target, state, parties, after, limit }: WebhookFilter,
): Promise<StoredWebhook[]> {
  const query = saved().orderBy('id').limit(limit);
  if (ids) query.whereRaw('id = ANY(?)', [ids]);
  if (target !== undefined) query.where({ target });
  if (after) query.where('id', '>', after);
  if (state) query.where({ enabled: state !== 'disabled' });
  if (state === 'active' || state === 'paused') {
    const paused = `EXISTS (SELECT FROM lanes WHERE webhook_id = id AND ${IS_PAUSED})`;
    query.whereRaw(state === 'paused' ? paused : `NOT ${paused}`);
  }
  for (const role of parties ? (['consumer', 'provider'] as const) : []) {
    const [column, name] = [`subscription -> '${role}' ->> 'name'`, parties?.[role]];
    if (name === undefined) query.whereRaw(`${column} IS NULL`);
    else query.whereRaw(`${column} = ?`, [name]);
  }
  return (await db.query<WebhookRow>(query)).map((row) => openWebhook(keyring, row));
}
