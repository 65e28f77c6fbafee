import type { Queryable } from '../database.ts';

export const HEARTBEAT_INTERVAL_MS = 3000;

export interface WorkerRecord {
  id: string;
  host: string;
  pid: number;
  version: string;
  /** How many it has in flight. */
  lanes: number;
  startedAt: Date;
  seenAt: Date;
}

export async function announceWorker(
  db: Queryable,
  { id, host, pid, version, lanes }: Omit<WorkerRecord, 'startedAt' | 'seenAt'>,
): Promise<void> {
  await db.query(
    `INSERT INTO workers (id, host, pid, version, lanes) VALUES ($1, $2, $3, $4, $5)
     ON CONFLICT (id) DO UPDATE SET lanes = $5, seen_at = now()`,
    [id, host, pid, version, lanes],
  );
}

export async function removeWorker(db: Queryable, id: string): Promise<void> {
  await db.query('DELETE FROM workers WHERE id = $1', [id]);
}

export function listLiveWorkers(db: Queryable): Promise<WorkerRecord[]> {
  return db.query<WorkerRecord>(
    `SELECT * FROM workers WHERE seen_at > now() - interval '${4 * HEARTBEAT_INTERVAL_MS} milliseconds'
     ORDER BY started_at`,
  );
}
