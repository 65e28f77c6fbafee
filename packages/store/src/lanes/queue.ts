/**
 * The queue is the table `pending`, with one narrow row for each delivery that has not ended. `deliveries` is the
 * history. A lane's rows stand in four lists, each sorted by due time, and every read starts at the head of each.
 * There is no cursor, so no row can be left behind one.
 *
 * A row that waits behind others of its ordering key can be parked, which takes it out of its list, so that a read
 * gets to the other keys at once. The first row of a key is never parked: whoever removes a row unparks the next.
 * All writes but a publisher's insert happen under the lock on the lane's row.
 */
import { type Database, type Transaction, UNHURRIED } from '../database.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';

export const LISTS = { tests: 0, manualRetries: 1, untried: 2, retries: 3 };

const MOST_PARKED_AT_ONCE = 5000;

/** SQL for the row of `pending` that belongs to a row of `deliveries`. */
export const rowOf = (delivery: string): string =>
  `(pending.lane, pending.key, pending.id) = (${delivery}.webhook_id, ${delivery}.ordering_key, ${delivery}.id)`;

/**
 * SQL for the rows, called `other`, that keep their order with `row`. It reads the columns of `webhooks`. Order by
 * key and order by subject each have their index, so each has its query, and `rest` narrows, sorts and limits both.
 */
export function sameKeyAs(row: string, rest: string): string {
  const where = (condition: string): string => `(
    SELECT * FROM pending AS other WHERE ${condition} AND other.lane = ${row}.lane AND other.key = ${row}.key
      AND ${row}.list <> ${LISTS.tests} AND other.list <> ${LISTS.tests} ${rest})`;
  return `(${where(`(ordered OR ordered_by_subject AND ${row}.key <> '')`)} UNION ALL
    ${where(`ordered_by_subject AND ${row}.key = '' AND other.subject = ${row}.subject`)}) AS other`;
}

/** SQL for the id of the row before `row` under its key. */
export const previousOf = (row: string): string =>
  `(SELECT id FROM ${sameKeyAs(row, `AND id < ${row}.id ORDER BY id DESC LIMIT 1`)})`;

/** SQL that queues these rows of `deliveries`, due now. */
export const enqueue = (deliveries: string, list = LISTS.untried): string => `
  INSERT INTO pending (lane, id, uuid, due_at, list, key, subject)
  SELECT webhook_id, id, uuid, now(), CASE kind WHEN 'event' THEN ${list} ELSE ${LISTS.tests} END, ordering_key, subject
  FROM ${deliveries}`;

/** SQL for a query `dequeued`, which removes those of these rows of `deliveries` that have ended. */
export const dequeue = (deliveries: string): string => `dequeued AS (
  DELETE FROM pending USING ${deliveries} WHERE ${rowOf(deliveries)} AND finished_at IS NOT NULL RETURNING pending.*)`;

/** SQL for a query `unparked`, which unparks the next `count` rows of each key in `dequeued`. */
export const unpark = (deliveries: string, count: string): string => `unparked AS (
  UPDATE pending SET parked = false FROM (
    SELECT next.* FROM (
      SELECT DISTINCT ON (lane, key, subject) * FROM dequeued WHERE list <> ${LISTS.tests} ORDER BY lane, key, subject, id
    ) AS gone JOIN webhooks ON webhooks.id = gone.lane, LATERAL (
      SELECT * FROM ${sameKeyAs('gone', `AND id > gone.id AND uuid NOT IN (SELECT uuid FROM ${deliveries}) ORDER BY id LIMIT ${count}`)}) AS next
    WHERE next.parked OFFSET 0) AS next
  WHERE (pending.lane, pending.key, pending.id) = (next.lane, next.key, next.id) RETURNING pending.lane)`;

/** Makes the queue agree with deliveries that have just been ended, or been made pending anew. */
export async function requeue(tx: Transaction, uuids: string[], list?: number): Promise<void> {
  await tx.query(
    `WITH changed AS MATERIALIZED (SELECT * FROM deliveries WHERE uuid = ANY($1)),
     ${dequeue('changed')}, ${unpark('changed', '1')}
     ${enqueue('changed WHERE finished_at IS NULL', list)} ON CONFLICT (lane, key, id) DO UPDATE
     SET due_at = now(), list = excluded.list, parked = false, started = false, window_started_at = NULL`,
    [uuids],
    UNHURRIED,
  );
}

const PARK = `
  UPDATE pending SET parked = true FROM (
    SELECT later.* FROM (
      SELECT DISTINCT ON (key, CASE WHEN NOT ordered THEN pending.subject END) pending.*, ordered, ordered_by_subject
      FROM (SELECT * FROM deliveries WHERE uuid = ANY($1) OFFSET 0) AS given
        JOIN pending ON ${rowOf('given')} JOIN webhooks ON webhooks.id = lane
      ORDER BY key, CASE WHEN NOT ordered THEN pending.subject END, pending.id
    ) AS first, LATERAL (
      SELECT * FROM ${sameKeyAs('first', `AND id >= first.id AND NOT parked ORDER BY id LIMIT ${MOST_PARKED_AT_ONCE}`)}) AS later
    WHERE ${previousOf('first')} IS NOT NULL
    LIMIT ${MOST_PARKED_AT_ONCE}) AS later
  WHERE (pending.lane, pending.key, pending.id) = (later.lane, later.key, later.id)`;

/** Parks these deliveries and the later ones of their keys, as far as one step goes. It needs the lane's lease. */
export function park(
  db: Database,
  { lane, fence }: { lane: LaneId; fence: string },
  uuids: string[],
): Promise<'written' | 'locked'> {
  return db.transaction(async (tx) => {
    const lock =
      'SELECT lease_number AS fence FROM lanes WHERE webhook_id = $1 FOR NO KEY UPDATE SKIP LOCKED';
    const [found] = await tx.query<{ fence: string }>(lock, [lane]);
    if (found?.fence === fence) await tx.query(PARK, [uuids], UNHURRIED);
    return found ? 'written' : 'locked';
  });
}

/** For a webhook whose keys have changed. The caller has locked its lane. */
export async function unparkAll(tx: Transaction, lane: LaneId): Promise<void> {
  await tx.query('UPDATE pending SET parked = false WHERE lane = $1 AND parked', [lane], UNHURRIED);
}
