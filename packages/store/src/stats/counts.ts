import { type Queryable, UNHURRIED } from '../database.ts';

/** Deliveries by status. */
export interface Counts {
  notRun: number;
  retrying: number;
  success: number;
  failure: number;
}

const STATUSES = ['not_run', 'retrying', 'success', 'failure'];
const COLUMNS = `webhook_id, tenant, ${STATUSES.join(', ')}`;

/** SQL for rows that add up to the exact counts: the totals, and the changes that are not folded in yet. */
export const COUNTS = `(SELECT ${COLUMNS} FROM delivery_counts UNION ALL SELECT ${COLUMNS} FROM delivery_changes) AS counts`;

export const SUMS = STATUSES.map((status) => `coalesce(sum(${status}::float8), 0) AS ${status}`).join(', ');

/** SQL that turns the rows of `changes` into rows like those of `activity`, one for each change. */
export function activityOf(changes: string): string {
  return `SELECT tenant, date_trunc('minute', at) AS minute,
            greatest(not_run + retrying + success + failure, 0) AS created, greatest(success, 0) AS success,
            greatest(failure, 0) AS failure, attempts, spent_ms, spent_ms / greatest(attempts, 1) AS slowest_ms
          FROM ${changes}`;
}

/** SQL for the time of the oldest pending delivery that meets `condition`. */
export function oldestPending(condition: string): string {
  const oldest = (status: string): string =>
    `(SELECT created_at FROM deliveries WHERE status = '${status}' AND ${condition} ORDER BY created_at LIMIT 1)`;
  return `least(${oldest('not_run')}, ${oldest('retrying')})`;
}

const BATCH = 20_000;

const add = (table: string, columns: string[]): string =>
  columns.map((column) => `${column} = ${table}.${column} + excluded.${column}`).join(', ');

const FOLD_CHANGES = `
  WITH moved AS (
    DELETE FROM delivery_changes WHERE ctid = ANY(ARRAY(
      SELECT ctid FROM delivery_changes WHERE (SELECT pg_try_advisory_xact_lock(hashtext('delivery_changes')))
      LIMIT ${BATCH}))
    RETURNING *
  ), counted AS (
    INSERT INTO delivery_counts (${COLUMNS}) SELECT webhook_id, tenant, ${SUMS} FROM moved GROUP BY 1, 2
    ON CONFLICT (webhook_id, tenant) DO UPDATE SET ${add('delivery_counts', STATUSES)}
  ), charted AS (
    INSERT INTO activity
    SELECT coalesce(tenant, ''), minute, sum(created), sum(success), sum(failure), sum(attempts), sum(spent_ms), max(slowest_ms)
    FROM (${activityOf('moved')}) AS changes
    GROUP BY GROUPING SETS ((minute), (minute, tenant)) HAVING tenant IS DISTINCT FROM ''
    ON CONFLICT (tenant, minute) DO UPDATE
    SET ${add('activity', ['created', 'success', 'failure', 'attempts', 'spent_ms'])},
        slowest_ms = greatest(activity.slowest_ms, excluded.slowest_ms)
  )
  SELECT count(*)::integer FROM moved`;

/** Moves a batch of changes into the totals, unless another worker is doing so. Says whether more may be left. */
export async function foldChanges(db: Queryable): Promise<boolean> {
  const [row] = await db.query<{ count: number }>(FOLD_CHANGES, [], UNHURRIED);
  return row?.count === BATCH;
}
