/**
 * Old rows are deleted in small steps. Dropping partitions would be cheaper, but takes the right to change the schema,
 * locks out every reader for a moment, and cannot keep one old event alive for its pending delivery.
 */
import { timeOrderedUuid } from '@hooklane/core';
import { type Queryable, UNHURRIED } from '../database.ts';
import { removeTransientWebhooks } from '../deliveries/test-deliveries.ts';
import { milliseconds } from '../statement.ts';

const BATCH = 500;
const CUTOFF = `now() - ${milliseconds('$1')}`;

/** SQL that deletes one batch, and passes over rows that someone else is working on. */
const deleteBatch = (table: string, condition: string, order = ''): string =>
  `DELETE FROM ${table} WHERE ctid = ANY(ARRAY(
     SELECT ctid FROM ${table} WHERE ${condition} ${order} LIMIT ${BATCH} FOR UPDATE SKIP LOCKED))`;

const OLD_DELIVERIES = `status = $2 AND created_at >= $3 AND created_at < ${CUTOFF} AND finished_at < ${CUTOFF}`;

const DELIVERIES = `
  WITH delivery AS (${deleteBatch('deliveries', OLD_DELIVERIES, 'ORDER BY created_at')} RETURNING uuid, created_at),
  attempt AS (DELETE FROM attempts WHERE delivery_uuid = ANY(ARRAY(SELECT uuid FROM delivery)))
  SELECT max(created_at)::text AS last FROM delivery HAVING count(*) = ${BATCH}`;

// One that still has a delivery stays. The lock makes whoever would give it another wait, and find it gone.
const EVENTS = `
  WITH batch AS MATERIALIZED (SELECT uuid FROM events WHERE uuid > $2 AND uuid <= $3 ORDER BY uuid LIMIT ${BATCH}),
  event AS (
    ${deleteBatch(
      'events',
      `uuid = ANY(ARRAY(SELECT uuid FROM batch)) AND (created_at < ${CUTOFF}) IS TRUE
       AND NOT EXISTS (SELECT FROM deliveries WHERE event_uuid = events.uuid)`,
    )} RETURNING uuid),
  part AS (DELETE FROM attempt_parts WHERE event_uuid = ANY(ARRAY(SELECT uuid FROM event)))
  SELECT uuid AS last FROM batch ORDER BY uuid OFFSET ${BATCH - 1}`;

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
  /** Each step starts where the last ended, since the rows before that stay in the index until a vacuum. */
  async function* walk(
    statement: string,
    from: string,
    values: (after: string) => unknown[],
  ): AsyncGenerator<void> {
    for (let after: string | undefined = from; after; yield) {
      const [step]: { last: string }[] = await db.query(
        statement,
        [retentionMs, ...values(after)],
        UNHURRIED,
      );
      after = step?.last;
    }
  }

  // An event's uuid starts with its time.
  const newestEvent = timeOrderedUuid(Math.max(0, Date.now() - retentionMs));
  for (const status of ['success', 'failure'])
    yield* walk(DELIVERIES, '-infinity', (after) => [status, after]);
  yield* walk(EVENTS, timeOrderedUuid(0), (after) => [after, newestEvent]);
  for (const statement of OTHERS) {
    while ((await db.query(statement, [retentionMs], UNHURRIED)).length === BATCH) yield;
  }
  await removeTransientWebhooks(db);
  await db.query(ORPHANED_COUNTS, [], UNHURRIED);
}
