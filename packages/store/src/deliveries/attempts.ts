import type { ErrorKind, Keyring, Outcome, Transcript } from '@hooklane/core';
import type { Queryable } from '../database.ts';
import { findPayloads } from '../events/find-events.ts';
import type { DeliveryRecord } from './delivery-row.ts';
import { openRecord, sealRecord, transcriptOf } from './transcripts.ts';

export interface AttemptRecord extends Transcript {
  number: number;
  startedAt: Date;
  durationMs: number;
  outcome: Outcome['status'];
  retryInMs?: number;
  statusCode?: number;
  errorKind?: ErrorKind;
  errorMessage?: string;
  /** Its request and response went with a payload that it sent. */
  erased?: true;
}

interface Sealed {
  transcript?: Buffer;
  partId?: string;
  part?: Buffer;
}

/** A week of hourly retries fits. */
const MOST_ATTEMPTS_SHOWN = 250;

const SEALED = 'transcript, part_id, (SELECT sealed FROM attempt_parts WHERE id = part_id) AS part';

/** The latest attempts that `delivery` knows of, oldest first. */
export async function listAttempts(
  db: Queryable,
  keyring: Keyring,
  { uuid, eventUuid, attemptsMade }: Pick<DeliveryRecord, 'uuid' | 'eventUuid' | 'attemptsMade'>,
): Promise<AttemptRecord[]> {
  const rows = await db.query<AttemptRecord & Sealed>(
    `SELECT number, started_at, duration_ms, outcome, retry_in_ms, status_code, error_kind, error_message, ${SEALED}
     FROM attempts WHERE delivery_uuid = $1 AND number > $2 AND number <= $3 ORDER BY number`,
    [uuid, attemptsMade - MOST_ATTEMPTS_SHOWN, attemptsMade],
  );
  const records = rows.map(({ transcript, part }) => {
    const sealed = transcript ?? part;
    return sealed && { events: [eventUuid], ...openRecord(keyring, sealed) };
  });
  const payloads = await findPayloads(db, [...new Set(records.flatMap((record) => record?.events ?? []))]);
  return rows.map(({ transcript, partId, part, ...attempt }, index) => {
    const record = records[index];
    const said =
      record &&
      transcriptOf(
        keyring,
        record,
        part,
        record.events.map((event) => payloads.get(event)),
      );
    return { ...attempt, ...(said ?? { erased: true }) };
  });
}

/** The note on a response whose body has been erased. */
export const RESPONSE_ERASED = 'It was erased';

/** Erases the body of one attempt's response. The deliveries of a batch share theirs. */
export async function eraseResponse(
  db: Queryable,
  keyring: Keyring,
  deliveryUuid: string,
  number: number,
): Promise<void> {
  const ofAttempt = 'delivery_uuid = $1 AND number = $2';
  const [row] = await db.query<Sealed>(`SELECT ${SEALED} FROM attempts WHERE ${ofAttempt}`, [
    deliveryUuid,
    number,
  ]);
  const sealed = row?.transcript ?? row?.part;
  const record = sealed && openRecord(keyring, sealed);
  if (!record?.response) return;
  const erased = sealRecord(keyring, {
    ...record,
    response: { ...record.response, body: '', note: RESPONSE_ERASED },
  });
  await (row?.transcript
    ? db.query(`UPDATE attempts SET transcript = $3 WHERE ${ofAttempt} AND transcript IS NOT NULL`, [
        deliveryUuid,
        number,
        erased,
      ])
    : db.query('UPDATE attempt_parts SET sealed = $2 WHERE id = $1', [row?.partId, erased]));
}
