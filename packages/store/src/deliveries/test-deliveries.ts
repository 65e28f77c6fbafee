// A test is sent at most once: it is marked as started before its request, and never started again.
import { type DeliveryKind, matchEvent, type NewEvent, timeOrderedUuid, triggersOf } from '@hooklane/core';
import type { Queryable, Transaction } from '../database.ts';
import { insertEvents } from '../events/insert-events.ts';
import type { Origin } from '../events/event-row.ts';
import type { LaneId, StoredWebhook } from '../webhooks/webhook-row.ts';

/** Queues a test ahead of the lane's backlog, and gives the delivery's uuid. */
export async function queueTest(
  tx: Transaction,
  { id: lane, subscription }: StoredWebhook,
  kind: Exclude<DeliveryKind, 'event'>,
  sample: NewEvent & Origin,
): Promise<string> {
  const uuid = timeOrderedUuid(Date.now());
  // With an id of its own, a test can neither collide with a real event nor pass for it.
  const event = { ...sample, id: undefined, target: subscription.target ?? sample.target };
  const match = matchEvent(subscription, event);
  const triggers = match.fires ? triggersOf(subscription, match.matchedRules) : undefined;
  await tx.query('UPDATE lanes SET revision = revision + 1 WHERE webhook_id = $1', [lane]);
  const deliveries = [{ lane, targeted: subscription.target !== undefined, triggers }];
  await insertEvents(tx, [{ uuid, event, kind, deliveries }]);
  const [row] = await tx.query<{ uuid: string }>('SELECT uuid FROM deliveries WHERE event_uuid = $1', [uuid]);
  return row?.uuid as string;
}

/** Whether the caller may send the test. */
export async function startTest(db: Queryable, uuid: string): Promise<boolean> {
  const rows = await db.query(
    'UPDATE deliveries SET started = true WHERE uuid = $1 AND NOT started AND finished_at IS NULL RETURNING 1',
    [uuid],
  );
  return rows.length > 0;
}

/** Removes a test that no worker has started, and says whether it did. */
export async function cancelTest(db: Queryable, uuid: string): Promise<boolean> {
  const rows = await db.query(
    `WITH cancelled AS (DELETE FROM deliveries WHERE uuid = $1 AND NOT started RETURNING event_uuid)
     DELETE FROM events USING cancelled WHERE uuid = event_uuid RETURNING 1`,
    [uuid],
  );
  return rows.length > 0;
}

/** `attended` says whether a worker holds its lane. */
export async function findTestProgress(
  db: Queryable,
  uuid: string,
): Promise<{ finished: boolean; attended?: boolean } | undefined> {
  const [row] = await db.query<{ finished: boolean; attended?: boolean }>(
    `SELECT finished_at IS NOT NULL AS finished, lease_until > now() AS attended
     FROM deliveries JOIN lanes USING (webhook_id) WHERE uuid = $1`,
    [uuid],
  );
  return row;
}

/** Removes a transient webhook with all that it left, and any that an API which died has abandoned. */
export async function removeTransientWebhooks(db: Queryable, id?: LaneId): Promise<void> {
  await db.query(
    `WITH webhook AS (
       DELETE FROM webhooks WHERE transient AND (id = $1 OR created_at < now() - interval '2 hours') RETURNING id
     ), delivery AS (
       DELETE FROM deliveries USING webhook WHERE webhook_id = webhook.id RETURNING uuid, event_uuid
     ), attempt AS (DELETE FROM attempts USING delivery WHERE delivery_uuid = delivery.uuid)
     DELETE FROM events USING delivery WHERE events.uuid = event_uuid`,
    [id],
  );
}
