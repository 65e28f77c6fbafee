import { type EventContext, impliedOrderingKey, type NewEvent } from '@hooklane/core';
import type { Database, Transaction } from '../database.ts';
import { deliveryUuid, type PlannedDelivery } from '../events/insert-events.ts';
import { LISTS } from '../lanes/queue.ts';
import { changeDeliveries } from '../lanes/revise-lanes.ts';
import { sql } from '../statement.ts';
import { REPORTED_FAILED } from '../upkeep/notices.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';
import { type BulkFilter, type BulkStep, changeNext, type Position } from './bulk.ts';

/**
 * SQL for the assignments that put a delivery back in line. `reset` restarts the window and the retry schedule.
 * A new window needs no exception, and must be able to end in a lane that stays paused.
 */
const dueAgain = (reset: boolean): string => `
  status = CASE WHEN attempts_made = 0 THEN 'not_run' ELSE 'retrying' END,
  requeued_at = now(), finished_at = NULL, failure_reason = NULL,
  error_message = CASE WHEN attempts_made > 0 AND (failure_reason IN ('disabled', 'cancelled')) IS NOT TRUE
                       THEN error_message END,
  batch_limit = NULL, revision = revision + 1, reported_failed = ${REPORTED_FAILED},
  ${reset ? 'forced = false, failures = 0, window_started_at = now()' : 'forced = true'}`;

/** Puts a delivery ahead of its lane's backlog and pause. It still waits for the earlier ones of its key. */
export async function retryDelivery(db: Database, lane: LaneId, uuid: string, reset: boolean): Promise<void> {
  const statement = `UPDATE deliveries SET ${dueAgain(reset)} WHERE uuid = $1 RETURNING uuid`;
  await db.transaction((tx) =>
    changeDeliveries(tx, [lane], statement, { values: [uuid], list: LISTS.manualRetries }),
  );
}

/** Queues again the next of the deliveries that fit. */
export function replayStep(
  tx: Transaction,
  filter: BulkFilter,
  reset: boolean,
  position?: Position,
): Promise<BulkStep> {
  return changeNext(tx, filter, sql.raw(dueAgain(reset)), position);
}

export interface MissedEvent extends Omit<PlannedDelivery, 'lane'> {
  event: NewEvent & EventContext & { uuid: string };
}

/** Gives a lane a delivery for each of these stored events that it has none for, in the order given. */
export async function addDeliveries(tx: Transaction, lane: LaneId, missed: MissedEvent[]): Promise<number> {
  const rows = missed.map(({ event, targeted, triggers }) => ({
    event: event.uuid,
    ordering_key: event.orderingKey ?? '',
    subject: impliedOrderingKey(event),
    targeted,
    triggers,
  }));
  // The lock on the lane makes a second run wait, and then see what this one has added.
  const statement = `
    INSERT INTO deliveries (uuid, webhook_id, event_uuid, event_name, target, targeted, triggers, ordering_key, subject,
                            next_attempt_at)
    SELECT ${deliveryUuid('event')}, $1, event, name, nullif(target, ''), targeted, triggers, ordering_key, subject, NULL
    FROM json_to_recordset($2) AS missed(event uuid, ordering_key text, subject text, targeted boolean, triggers json),
      LATERAL (SELECT name, target FROM events WHERE uuid = event AND erased_at IS NULL FOR KEY SHARE) AS stored
    WHERE NOT EXISTS (SELECT FROM (SELECT webhook_id FROM deliveries WHERE event_uuid = event OFFSET 0) AS made
                      WHERE webhook_id = $1)
    RETURNING uuid`;
  return (await changeDeliveries(tx, [lane], statement, { values: [lane, JSON.stringify(rows)] })).length;
}
