// Erasing a payload takes with it all that was made from it or said about it. The records stay.
import { ERASED } from '@hooklane/core';
import { type Database, type Queryable, UNHURRIED } from '../database.ts';
import { STEP_SIZE } from '../deliveries/bulk.ts';
import { failAs } from '../deliveries/fail-deliveries.ts';
import { changeDeliveries, lockFreeLanes } from '../lanes/revise-lanes.ts';
import { milliseconds } from '../statement.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';

const ERASE_EVENTS = `payload = NULL, packed = NULL, erased_at = coalesce(erased_at, now())`;

/** SQL that erases the transcripts of these deliveries' attempts, with the parts that they share with others. */
const eraseAttempts = (deliveries: string): string => `
  said AS MATERIALIZED (
    SELECT delivery_uuid, number, part_id FROM attempts WHERE delivery_uuid = ANY(ARRAY(${deliveries}))
  ), emptied AS (
    UPDATE attempts SET transcript = NULL, part_id = NULL FROM said
    WHERE attempts.delivery_uuid = said.delivery_uuid AND attempts.number = said.number
  )`;

const erasePartsOf = (events: string): string =>
  `DELETE FROM attempt_parts WHERE id = ANY(ARRAY(
     SELECT part_id FROM said UNION SELECT id FROM attempt_parts WHERE event_uuid = ANY(${events})))`;

/** Fails the event's pending deliveries too, and gives their lanes. If it is cut short, a repeat finishes it. */
export async function erasePayload(db: Database, eventUuid: string): Promise<LaneId[]> {
  await db.query(`UPDATE events SET ${ERASE_EVENTS} WHERE uuid = $1`, [eventUuid]);
  const all = await db.query<{ uuid: string; lane: LaneId }>(
    'SELECT uuid, webhook_id AS lane FROM deliveries WHERE event_uuid = $1',
    [eventUuid],
    UNHURRIED,
  );
  const freed = new Set<LaneId>();
  const steps = Array.from({ length: Math.ceil(all.length / STEP_SIZE) || 1 }, (_, index) =>
    all.slice(index * STEP_SIZE, (index + 1) * STEP_SIZE),
  );
  for (const planned of steps) {
    await db.transaction(async (tx) => {
      // Waiting for one lane would hold up the others of the step, so a lane that is locked gets a step of its own.
      const free = await lockFreeLanes(
        tx,
        planned.map(({ lane }) => lane),
      );
      const step = planned.length === 1 ? planned : planned.filter(({ lane }) => free.has(lane));
      steps.push(...planned.filter((delivery) => !step.includes(delivery)).map((delivery) => [delivery]));
      const uuids = step.map(({ uuid }) => uuid);
      const failed = await changeDeliveries<{ uuid: string; webhookId: LaneId }>(
        tx,
        step.map(({ lane }) => lane),
        `UPDATE deliveries SET ${failAs(`'erased'`, '$2')} WHERE uuid = ANY($1) AND (finished_at IS NULL) IS TRUE
         RETURNING webhook_id, uuid`,
        { values: [uuids, ERASED] },
      );
      for (const { webhookId } of failed) freed.add(webhookId);
      await tx.query(
        `WITH marked AS (UPDATE deliveries SET erased = true WHERE uuid = ANY($1)),
         ${eraseAttempts('SELECT unnest($1::uuid[])')} ${erasePartsOf('$2')}`,
        [uuids, [eventUuid]],
        UNHURRIED,
      );
    });
  }
  return [...freed];
}

const CUTOFF = `now() - ${milliseconds('$1')}`;

const ERASE_OLD = `
  WITH batch AS MATERIALIZED (
    SELECT uuid, created_at FROM events WHERE erased_at IS NULL AND created_at < ${CUTOFF} AND (created_at, uuid) > ($2, $3)
    ORDER BY created_at, uuid LIMIT ${STEP_SIZE}
  ), erased AS (
    UPDATE events SET ${ERASE_EVENTS} WHERE uuid = ANY(ARRAY(
      SELECT uuid FROM events WHERE uuid = ANY(ARRAY(SELECT uuid FROM batch))
        AND NOT EXISTS (SELECT FROM deliveries WHERE event_uuid = events.uuid AND (finished_at < ${CUTOFF}) IS NOT TRUE)
      FOR NO KEY UPDATE SKIP LOCKED))
    RETURNING uuid
  ), ${eraseAttempts('SELECT uuid FROM deliveries WHERE event_uuid = ANY(ARRAY(SELECT uuid FROM erased))')},
  unshared AS (${erasePartsOf('ARRAY(SELECT uuid FROM erased)')})
  SELECT created_at::text, uuid FROM batch ORDER BY batch.created_at, uuid OFFSET ${STEP_SIZE - 1}`;

/** Erases the payloads of events whose deliveries all ended more than `ageMs` ago. It yields after each step. */
export async function* eraseOldPayloads(db: Queryable, ageMs: number): AsyncGenerator<void> {
  let after: { createdAt: string; uuid: string } | undefined = {
    createdAt: '-infinity',
    uuid: '00000000-0000-0000-0000-000000000000',
  };
  for (; after; yield)
    [after] = await db.query<typeof after>(ERASE_OLD, [ageMs, after.createdAt, after.uuid], UNHURRIED);
}
