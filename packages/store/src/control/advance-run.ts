import { type Database, type Transaction, UNHURRIED } from '../database.ts';
import type { Position } from '../deliveries/bulk.ts';
import { cancelStep } from '../deliveries/fail-deliveries.ts';
import { addDeliveries, type MissedEvent, replayStep } from '../deliveries/retry-deliveries.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';
import { deliveryTo, findMissedEvents, type Receiver } from './missed-events.ts';
import { filterOf, type Selection, stopRun } from './runs.ts';

interface LockedRun extends Receiver {
  runId: string;
  selection: Selection;
  /** For `missing`, an event's uuid. */
  position?: Position | string;
  enabled: boolean;
  deleted: boolean;
}

const RUNNING = `
  SELECT runs.id AS run_id, selection, position, webhooks.id, uuid, subscription, enabled, deleted_at IS NOT NULL AS deleted
  FROM runs JOIN webhooks ON webhooks.id = webhook_id WHERE status = 'running'`;

/**
 * Does one bounded step of the run with this id, or else of the one that has waited longest, so that runs take
 * turns. The step and the run's position commit together: a crash repeats nothing and skips nothing.
 * Gives the run's lane, which may have new work, unless no run was left to advance.
 */
export function advanceRun(db: Database, id?: string): Promise<LaneId | undefined> {
  return db.transaction(async (tx) => {
    const [run] = await (id
      ? tx.query<LockedRun>(`${RUNNING} AND runs.id = $1 FOR UPDATE OF runs`, [id], UNHURRIED)
      : tx.query<LockedRun>(`${RUNNING} ORDER BY runs.updated_at LIMIT 1 FOR UPDATE OF runs SKIP LOCKED`));
    if (!run) return undefined;
    // A disabled webhook's pending deliveries fail anyway, so even a cancel has nothing left to do.
    if (!run.enabled) {
      await stopRun(tx, run.runId, `The webhook was ${run.deleted ? 'deleted' : 'disabled'}`);
      return run.id;
    }
    const { count, next } = await step(tx, run);
    await tx.query(
      `UPDATE runs SET done = done + $2, position = $3, updated_at = clock_timestamp(),
         status = CASE WHEN $4 THEN 'done' ELSE status END, total = CASE WHEN $4 THEN done + $2 ELSE total END
       WHERE id = $1`,
      [run.runId, count, JSON.stringify(next), !next],
    );
    return run.id;
  });
}

async function step(tx: Transaction, run: LockedRun): Promise<{ count: number; next?: unknown }> {
  const { since, until, reset = true } = run.selection;
  // JSON has made text of the times.
  const selection = { ...run.selection, since: since && new Date(since), until: until && new Date(until) };
  switch (selection.action) {
    case 'replay':
      return replayStep(tx, filterOf(run.id, selection), reset, run.position as Position | undefined);
    case 'cancel':
      return cancelStep(tx, filterOf(run.id, selection), run.position as Position | undefined);
    case 'missing': {
      const { missed, next } = await findMissedEvents(tx, run, selection, run.position as string | undefined);
      return { count: await deliver(tx, run.id, missed), next };
    }
  }
}

/** Each event then counts its new delivery. Another run may have made some of them first. */
async function deliver(tx: Transaction, lane: LaneId, missed: MissedEvent[]): Promise<number> {
  if (missed.length === 0) return 0;
  const count = await addDeliveries(tx, lane, missed);
  await tx.query(
    `UPDATE events SET delivery_count = delivery_count + 1 WHERE uuid = ANY(ARRAY(
       SELECT uuid FROM events WHERE uuid = ANY($1) AND (${deliveryTo('$2', 'window_started_at = now()')})
       ORDER BY uuid FOR NO KEY UPDATE))`,
    [missed.map(({ event }) => event.uuid), lane],
    UNHURRIED,
  );
  return count;
}
