import { timeOrderedUuid } from '@hooklane/core';
import { type Queryable, UNHURRIED } from '../database.ts';
import { removeTransientWebhooks } from '../deliveries/test-deliveries.ts';
import { milliseconds } from '../statement.ts';

const BATCH = 500;
const CUTOFF = `now() - ${milliseconds('$1')}`;

/** SQL that deletes one batch, and passes over rows that someone else is working on. */
const deleteBatch = (table: string, condition: string): string =>
  `DELETE FROM ${table} WHERE ctid = ANY(ARRAY(
     SELECT ctid FROM ${table} WHERE ${condition} LIMIT ${BATCH} FOR UPDATE SKIP LOCKED))`;

const DELIVERIES = `
  WITH delivery AS (
    ${deleteBatch('deliveries', `status IN ('success', 'failure') AND created_at < ${CUTOFF} AND finished_at < ${CUTOFF}`)}
    RETURNING uuid
  ), attempt AS (DELETE FROM attempts USING delivery WHERE delivery_uuid = delivery.uuid)
  SELECT FROM delivery`;

const OTHERS = Object.entries({
  webhooks: `deleted_at < ${CUTOFF} AND NOT EXISTS (SELECT FROM deliveries WHERE webhook_id = webhooks.id)`,
  activity: `minute < ${CUTOFF} - interval '1 minute'`,
  audit: `at < ${CUTOFF}`,
  workers: `seen_at < least(${CUTOFF}, now() - interval '1 hour')`,
}).map(([table, condition]) => `${deleteBatch(table, condition)} RETURNING 1`);

const ORPHANED_COUNTS = `
  DELETE FROM delivery_counts WHERE (not_run, retrying, success, failure) = (0, 0, 0, 0)
    AND pg_try_advisory_xact_lock(hashtext('delivery_changes'))`;

/** Deletes what is older than `retentionMs`. It yields after each small batch, for the caller to rest or stop. */
export async function* deleteOldRows(db: Queryable, retentionMs: number): AsyncGenerator<void> {
  for (const statement of [DELIVERIES, ...OTHERS]) {
    while ((await db.query(statement, [retentionMs], UNHURRIED)).length === BATCH) yield;
  }
  yield* deleteOldEvents(db, retentionMs);
  await removeTransientWebhooks(db);
  await db.query(ORPHANED_COUNTS, [], UNHURRIED);
}

/** An event's uuid starts with its time. One that still has a delivery stays, so this walks rather than repeats. */
async function* deleteOldEvents(db: Queryable, retentionMs: number): AsyncGenerator<void> {
  const newest = timeOrderedUuid(Math.max(0, Date.now() - retentionMs));
  for (let after: string | undefined = timeOrderedUuid(0); after; yield) {
    const [batch]: { last?: string }[] = await db.query(
      `WITH batch AS MATERIALIZED (SELECT uuid FROM events WHERE uuid > $2 AND uuid <= $3 ORDER BY uuid LIMIT ${BATCH}),
       event AS (
         DELETE FROM events USING batch WHERE events.uuid = batch.uuid AND created_at < ${CUTOFF}
           AND NOT EXISTS (SELECT FROM deliveries WHERE event_uuid = events.uuid))
       SELECT uuid AS last FROM batch ORDER BY uuid OFFSET ${BATCH - 1}`,
      [retentionMs, after, newest],
      UNHURRIED,
    );
    after = batch?.last;
  }
}
