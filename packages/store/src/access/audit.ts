import type { Queryable } from '../database.ts';
import { sql } from '../statement.ts';

export interface AuditEntry {
  id: string;
  at: Date;
  actor: string;
  keyId?: string;
  /** Such as `webhook.created`. */
  action: string;
  /** The uuid, id or name of what was acted on. */
  subject: string;
  target?: string;
  detail?: string;
}

export interface AuditFilter {
  target?: string;
  subject?: string;
  action?: string;
  before?: string;
  limit: number;
}

export async function addAuditEntry(db: Queryable, entry: Omit<AuditEntry, 'id' | 'at'>): Promise<void> {
  const { actor, keyId, action, subject, target, detail } = entry;
  await db.query(
    'INSERT INTO audit (actor, key_id, action, subject, target, detail) VALUES ($1, $2, $3, $4, $5, $6)',
    [actor, keyId, action, subject, target, detail],
  );
}

/** Newest first. */
export function listAuditEntries(
  db: Queryable,
  { before, limit, ...equal }: AuditFilter,
): Promise<AuditEntry[]> {
  const query = sql('audit').orderBy('id', 'desc').limit(limit);
  for (const column of ['target', 'subject', 'action'] as const) {
    if (equal[column] !== undefined) query.where(column, equal[column]);
  }
  if (before) query.where('id', '<', before);
  return db.query<AuditEntry>(query);
}
