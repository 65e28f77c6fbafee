import type { Queryable } from '../database.ts';
import { countFitting } from '../deliveries/bulk.ts';
import type { StoredWebhook } from '../webhooks/webhook-row.ts';
import { countMissedEvents } from './missed-events.ts';
import { createRun, filterOf, type Selection } from './runs.ts';

export interface Tally {
  count: number;
  /** Some of those that were counted may turn out not to fit. */
  atMost?: true;
}

/** How many deliveries a run would queue or cancel. */
export async function countSelection(
  db: Queryable,
  webhook: StoredWebhook,
  selection: Selection,
): Promise<Tally> {
  if (selection.action === 'missing') return countMissedEvents(db, webhook, selection);
  return { count: await countFitting(db, filterOf(webhook.id, selection)) };
}

/** Stores a run for the workers to find. It leaves alone whatever is made from now on, so it always ends. */
export async function startRun(
  db: Queryable,
  webhook: StoredWebhook,
  given: Selection,
): Promise<Tally & { id: string }> {
  const [{ now }] = (await db.query('SELECT now()')) as unknown as [{ now: Date }];
  const selection = { ...given, until: given.until && given.until < now ? given.until : now };
  const tally = await countSelection(db, webhook, selection);
  return { ...tally, id: await createRun(db, webhook, selection, tally.count) };
}
