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

/**
 * SQL that adds a notice for each delivery in `rows` that the same statement has failed. The failure of an
 * operational event gets none, so they cannot feed on each other.
 */
export function noticeFailures(rows: string): string {
  return `
    INSERT INTO notices (webhook_id, name, details)
    SELECT webhook_id, '${OPERATIONAL_EVENTS.failed}', json_build_object(
      'delivery', json_build_object(
        'uuid', uuid, 'eventId', (SELECT key FROM events WHERE uuid = event_uuid), 'eventName', event_name),
      'reason', failure_reason)
    FROM ${rows} WHERE status = 'failure' AND finished_at = now() AND kind = 'event'
      AND NOT starts_with(event_name, '${OPERATIONAL_PREFIX}')`;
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
