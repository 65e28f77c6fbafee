import type { NewEvent } from '@hooklane/core';
import type { Queryable } from '../database.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';

/**
 * The webhooks that are likeliest to have been meant for an event, by a rough reading of their target and
 * event names. It only narrows the field: matching has the last word.
 */
export async function findNearWebhooks(
  db: Queryable,
  { name, target }: NewEvent,
  { tenant, limit }: { tenant?: string; limit: number },
): Promise<LaneId[]> {
  const rows = await db.query<{ id: LaneId }>(
    `SELECT id FROM webhooks, LATERAL (
       SELECT coalesce(bool_or(starts_with($1, split_part(pattern, '*', 1))), true) AS named,
              coalesce(bool_or(left($1, 3) = left(pattern, 3)), false) AS alike
       FROM jsonb_array_elements_text(subscription -> 'events') AS pattern
     ) AS names
     WHERE deleted_at IS NULL AND NOT transient AND ($3::text IS NULL OR target = $3)
     ORDER BY lower(target) = lower($2) IS TRUE DESC, named DESC, target IS NULL DESC, alike DESC, id DESC LIMIT $4`,
    [name, target, tenant, limit],
  );
  return rows.map(({ id }) => id);
}
