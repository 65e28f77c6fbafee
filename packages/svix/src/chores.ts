import { type Database, erasePayload } from '@hooklane/store';

const BATCH = 100;

async function forgetAnswers(db: Database): Promise<boolean> {
  const forgotten = await db.query(
    `DELETE FROM svix_answers WHERE key = ANY(ARRAY(
       SELECT key FROM svix_answers WHERE expires_at < now() ORDER BY expires_at LIMIT $1 FOR UPDATE SKIP LOCKED))
     RETURNING 1`,
    [BATCH],
  );
  return forgotten.length === BATCH;
}

/** A row goes only after its payload has, so a crash in between erases twice and never not at all. */
async function expirePayloads(db: Database): Promise<boolean> {
  const due = await db.query<{ eventUuid: string }>(
    'SELECT event_uuid FROM svix_expiries WHERE expires_at < now() ORDER BY expires_at LIMIT $1',
    [BATCH],
  );
  for (const { eventUuid } of due) {
    await erasePayload(db, eventUuid);
    await db.query('DELETE FROM svix_expiries WHERE event_uuid = $1', [eventUuid]);
  }
  return due.length === BATCH;
}

export const svixChores = [forgetAnswers, expirePayloads];
