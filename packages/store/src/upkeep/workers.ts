import { type Queryable, UNHURRIED } from '../database.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';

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
  processTable?: string,
): Promise<void> {
  await db.query(
    `INSERT INTO workers (id, host, pid, version, lanes, process_table) VALUES ($1, $2, $3, $4, $5, $6)
     ON CONFLICT (id) DO UPDATE SET lanes = $5, seen_at = now()`,
    [id, host, pid, version, lanes, processTable],
  );
}

export async function removeWorker(db: Queryable, id: string): Promise<void> {
  await db.query('DELETE FROM workers WHERE id = $1', [id]);
}

export function listLiveWorkers(db: Queryable): Promise<WorkerRecord[]> {
  return db.query<WorkerRecord>(
    `SELECT id, host, pid, version, lanes, started_at, seen_at FROM workers
     WHERE seen_at > now() - interval '${4 * HEARTBEAT_INTERVAL_MS} milliseconds'
     ORDER BY started_at`,
  );
}

export function listWorkersIn(
  db: Queryable,
  processTable: string,
): Promise<Pick<WorkerRecord, 'id' | 'pid'>[]> {
  return db.query('SELECT id, pid FROM workers WHERE process_table = $1', [processTable]);
}

/** Ends the leases of a worker whose process is known to be gone, and gives their lanes. A locked one stays for the next call. */
export async function forgetDeadWorker(db: Queryable, id: string): Promise<LaneId[]> {
  const rows = await db.query<{ lane: LaneId }>(
    `WITH freed AS (
       UPDATE lanes SET lease_owner = NULL, lease_until = NULL, due_at = least(due_at, now())
       WHERE webhook_id = ANY(ARRAY(SELECT webhook_id FROM lanes WHERE lease_owner = $1 FOR NO KEY UPDATE SKIP LOCKED))
       RETURNING webhook_id AS lane
     ), forgotten AS (
       DELETE FROM workers WHERE id = $1 AND (SELECT count(*) FROM lanes WHERE lease_owner = $1) = (SELECT count(*) FROM freed)
     ) TABLE freed`,
    [id],
    UNHURRIED,
  );
  return rows.map(({ lane }) => lane);
}
