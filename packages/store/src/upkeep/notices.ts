import { OPERATIONAL_EVENTS, OPERATIONAL_PREFIX } from '@hooklane/core';
import type { Transaction } from '../database.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';

/** Something that happened to a webhook, and has yet to be published as an operational event. */
export interface Notice {
  name: string;
  lane: LaneId;
  uuid: string;
  description?: string;
  target?: string;
  details: object;
}

export async function addNotice(tx: Transaction, lane: LaneId, name: string, details: object): Promise<void> {
  await tx.query('INSERT INTO notices (webhook_id, name, details) VALUES ($1, $2, $3)', [
    lane,
    name,
    details,
  ]);
}

/** The reasons for which somebody ends a delivery on purpose. They are not reported. */
const ON_PURPOSE = `('disabled', 'deleted', 'cancelled', 'erased')`;

/** SQL for whether a delivery's failure has been reported, and no success since. */
export const REPORTED_FAILED = `CASE deliveries.status WHEN 'success' THEN false
  WHEN 'failure' THEN reported_failed OR failure_reason NOT IN ${ON_PURPOSE} ELSE reported_failed END`;

/** What happens to an operational event's delivery is not reported, so they cannot feed on each other. */
const REPORTABLE = `kind = 'event' AND NOT starts_with(event_name, '${OPERATIONAL_PREFIX}')`;

/** SQL that selects a notice for each delivery in `rows` that the same statement has failed, or has saved after all. */
export function noticeEndings(rows: string): string {
  return `
    SELECT webhook_id, CASE status WHEN 'failure' THEN '${OPERATIONAL_EVENTS.failed}' ELSE '${OPERATIONAL_EVENTS.recovered}' END,
      json_strip_nulls(json_build_object(
        'delivery', json_build_object(
          'uuid', uuid, 'eventId', (SELECT key FROM events WHERE uuid = event_uuid), 'eventName', event_name),
        'reason', failure_reason))
    FROM ${rows} WHERE finished_at = now() AND ${REPORTABLE}
      AND CASE status WHEN 'failure' THEN failure_reason NOT IN ${ON_PURPOSE} ELSE reported_failed END`;
}

/** SQL that selects a notice for each `lane` of `lanes`, which an attempt in `rows` has paused until `pausedUntil`. */
export function noticePauses(lanes: string, rows: string): string {
  return `
    SELECT lane, '${OPERATIONAL_EVENTS.paused}', json_build_object('pausedUntil',
      to_char(to_timestamp("pausedUntil" / 1000) AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"'))
    FROM ${lanes} AND EXISTS (SELECT FROM ${rows} WHERE webhook_id = lane AND ${REPORTABLE})`;
}

/** Removes the oldest notices, for the same transaction to publish. */
export async function takeNotices(tx: Transaction): Promise<Notice[]> {
  return tx.query<Notice>(
    `WITH taken AS (
       DELETE FROM notices WHERE id = ANY(ARRAY(SELECT id FROM notices ORDER BY id LIMIT 500 FOR UPDATE SKIP LOCKED))
       RETURNING *)
     SELECT name, webhook_id AS lane, uuid, description, target, details
     FROM taken JOIN webhooks ON webhooks.id = webhook_id ORDER BY taken.id`,
  );
}
