import type { Queryable } from '../database.ts';
import { milliseconds } from '../statement.ts';

export interface OutboxDepth {
  waiting: number;
  refused: number;
  /** Of the first row that waits, by its own database's clock. */
  ageMs?: number;
}

export interface OutboxReport {
  name: string;
  waiting: number;
  refused: number;
  oldestAt?: Date;
  /** Why it cannot be read. The figures are then the last that were seen. */
  error?: string;
  checkedAt: Date;
}

export async function reportOutboxDepth(
  db: Queryable,
  name: string,
  { waiting, refused, ageMs }: OutboxDepth,
): Promise<void> {
  await db.query(
    `INSERT INTO outbox_reports (name, waiting, refused, oldest_at, checked_at)
     VALUES ($1, $2, $3, now() - ${milliseconds('$4')}, now())
     ON CONFLICT (name) DO UPDATE
       SET waiting = $2, refused = $3, oldest_at = excluded.oldest_at, error = NULL, checked_at = now()`,
    [name, waiting, refused, ageMs],
  );
}

export async function reportOutboxFault(db: Queryable, name: string, error: string): Promise<void> {
  await db.query(
    `INSERT INTO outbox_reports (name, waiting, refused, error, checked_at) VALUES ($1, 0, 0, $2, now())
     ON CONFLICT (name) DO UPDATE SET error = $2, checked_at = now()`,
    [name, error],
  );
}

/** An outbox that has gone unreported for a minute of a worker's life is no longer in the settings. */
export function listOutboxReports(db: Queryable): Promise<OutboxReport[]> {
  return db.query<OutboxReport>(
    `SELECT * FROM outbox_reports
     WHERE NOT EXISTS (SELECT FROM workers WHERE seen_at > greatest(started_at, checked_at) + interval '1 minute')
     ORDER BY name`,
  );
}
