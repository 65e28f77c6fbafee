import {
  type Keyring,
  OPERATIONAL_EVENTS,
  orderingOf,
  subscriptionKeys,
  type Webhook,
  type WebhookDefinition,
} from '@hooklane/core';
import { addAuditEntry } from '../access/audit.ts';
import type { Transaction } from '../database.ts';
import { bumpRouting } from '../events/routing.ts';
import { unparkAll } from '../lanes/queue.ts';
import { FORGET_FAILURES, reviseLanes } from '../lanes/revise-lanes.ts';
import { addNotice } from '../upkeep/notices.ts';
import { sql } from '../statement.ts';
import {
  type LaneId,
  openWebhook,
  sealWebhook,
  type StoredWebhook,
  WEBHOOK_COLUMNS,
  type WebhookRow,
} from './webhook-row.ts';

function columnsOf(keyring: Keyring, definition: WebhookDefinition): Record<string, unknown> {
  const { description, enabled, dialect, subscription, delivery } = definition;
  return {
    description: description ?? null,
    enabled,
    dialect,
    target: subscription.target ?? null,
    subscription: JSON.stringify(subscription),
    delivery: JSON.stringify(delivery) ?? null,
    ordered: orderingOf(definition) === 'by key',
    ordered_by_subject: orderingOf(definition) === 'by subject',
    sealed: sealWebhook(keyring, definition),
  };
}

/** A `transient` webhook gets no events, and is in no list. */
export async function createWebhook(
  tx: Transaction,
  keyring: Keyring,
  webhook: Webhook,
  { transient = false } = {},
): Promise<StoredWebhook> {
  const [row] = await tx.query<WebhookRow>(
    sql('webhooks').insert(
      { uuid: webhook.uuid, transient, ...columnsOf(keyring, webhook) },
      WEBHOOK_COLUMNS,
    ),
  );
  const created = openWebhook(keyring, row as WebhookRow);
  await tx.query('INSERT INTO lanes (webhook_id) VALUES ($1)', [created.id]);
  if (!transient) await fileRoutes(tx, created.id, webhook);
  return created;
}

/** `stored` comes from `lockWebhook`. `disabledReason` is for a webhook that Hooklane itself disables. */
export async function updateWebhook(
  tx: Transaction,
  keyring: Keyring,
  stored: StoredWebhook,
  definition: WebhookDefinition,
  disabledReason = stored.disabledReason,
): Promise<StoredWebhook> {
  const { id } = stored;
  const changes = {
    ...columnsOf(keyring, definition),
    disabled_reason: definition.enabled ? null : (disabledReason ?? null),
    updated_at: sql.fn.now(),
  };
  const [row] = await tx.query<WebhookRow>(sql('webhooks').where({ id }).update(changes, WEBHOOK_COLUMNS));
  if (stored.enabled && !definition.enabled) {
    const reason = disabledReason ?? 'It was disabled through the API';
    await addNotice(tx, id, OPERATIONAL_EVENTS.disabled, { reason });
    // A caller who disables it makes their own entry.
    if (disabledReason) {
      const { uuid: subject, subscription } = stored;
      const entry = { action: 'webhook.disabled', subject, target: subscription.target, detail: reason };
      await addAuditEntry(tx, { ...entry, actor: 'Hooklane' });
    }
  }
  await reviseLanes(tx, [id], laneChanges(stored, definition));
  if (orderingOf(stored) !== orderingOf(definition)) await unparkAll(tx, id);
  await fileRoutes(tx, id, definition);
  return openWebhook(keyring, row as WebhookRow);
}

/** The row stays for its deliveries' sake, but its request and secrets go at once. */
export async function deleteWebhook(tx: Transaction, id: LaneId): Promise<void> {
  await tx.query('UPDATE webhooks SET deleted_at = now(), enabled = false, sealed = NULL WHERE id = $1', [
    id,
  ]);
  await reviseLanes(tx, [id], [FORGET_FAILURES, 'paused_by_hand_until = NULL']);
  await fileRoutes(tx, id);
}

function laneChanges(before: WebhookDefinition, after: WebhookDefinition): string[] {
  const changes = ['throttled_until = NULL'];
  // What a receiver has answered says nothing of another URL, or of the time after the webhook is enabled again.
  if (!before.enabled || !after.enabled || before.request.url !== after.request.url)
    changes.push(FORGET_FAILURES);
  return changes;
}

async function fileRoutes(tx: Transaction, id: LaneId, definition?: WebhookDefinition): Promise<void> {
  const keys = definition?.enabled ? subscriptionKeys(definition.subscription) : [];
  await tx.query(
    `WITH dropped AS (DELETE FROM routes WHERE webhook_id = $1 AND key <> ALL($2))
     INSERT INTO routes SELECT unnest($2::text[]), $1 ON CONFLICT DO NOTHING`,
    [id, keys],
  );
  await bumpRouting(tx);
}
