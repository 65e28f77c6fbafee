// A test is sent at most once: it is marked as started before its request, and never started again.
import { type DeliveryKind, matchEvent, type NewEvent, timeOrderedUuid, triggersOf } from '@hooklane/core';
import type { Database, Queryable, Transaction } from '../database.ts';
import { insertEvents } from '../events/insert-events.ts';
import type { Origin } from '../events/event-row.ts';
import { rowOf } from '../lanes/queue.ts';
import { reviseLanes } from '../lanes/revise-lanes.ts';
import type { LaneId, StoredWebhook } from '../webhooks/webhook-row.ts';

/** Queues a test ahead of the lane's backlog, and gives the delivery's uuid. */
export async function queueTest(
  tx: Transaction,
  { id: lane, subscription }: StoredWebhook,
  kind: Exclude<DeliveryKind, 'event'>,
  sample: NewEvent & Origin,
  freshId?: string,
): Promise<string> {
  const uuid = timeOrderedUuid(Date.now());
  // With an id of its own, a test can neither collide with a real event nor pass for it.
  const event = { ...sample, id: freshId, target: subscription.target ?? sample.target };
  const match = matchEvent(subscription, event);
  const triggers = match.fires ? triggersOf(subscription, match.matchedRules) : undefined;
  await reviseLanes(tx, [lane]);
  const deliveries = [{ lane, targeted: subscription.target !== undefined, triggers }];
  await insertEvents(tx, [{ uuid, event, kind, deliveries }]);
  const [row] = await tx.query<{ uuid: string }>('SELECT uuid FROM deliveries WHERE event_uuid = $1', [uuid]);
  return row?.uuid as string;
}

/** Removes a test that no worker has started, and says whether it did. */
export function cancelTest(db: Database, uuid: string): Promise<boolean> {
  return db.transaction(async (tx) => {
    const [test] = await tx.query<{ lane: LaneId }>(
      'SELECT webhook_id AS lane FROM deliveries WHERE uuid = $1',
      [uuid],
    );
    if (!test) return false;
    await reviseLanes(tx, [test.lane]);
    const rows = await tx.query(
      `WITH dequeued AS (
         DELETE FROM pending USING deliveries
         WHERE deliveries.uuid = $1 AND ${rowOf('deliveries')} AND NOT pending.started AND attempts_made = 0
         RETURNING pending.uuid
       ), cancelled AS (DELETE FROM deliveries WHERE uuid = (TABLE dequeued) RETURNING event_uuid)
       DELETE FROM events USING cancelled WHERE uuid = event_uuid RETURNING 1`,
      [uuid],
    );
    return rows.length > 0;
  });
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
     ), dequeued AS (
       DELETE FROM pending USING webhook WHERE lane = webhook.id
     ), delivery AS (
       DELETE FROM deliveries USING webhook WHERE webhook_id = webhook.id RETURNING uuid, event_uuid
     ), attempt AS (DELETE FROM attempts USING delivery WHERE delivery_uuid = delivery.uuid),
     part AS (DELETE FROM attempt_parts USING delivery WHERE attempt_parts.event_uuid = delivery.event_uuid)
     DELETE FROM events USING delivery WHERE events.uuid = event_uuid`,
    [id],
  );
}
