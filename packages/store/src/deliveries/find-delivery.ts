import { type ErrorKind, isUuid, type Keyring, type Outcome, type Transcript } from '@hooklane/core';
import type { Queryable } from '../database.ts';
import { sql } from '../statement.ts';
import { type DeliveryRecord, limitToTenant, readDeliveries } from './delivery-row.ts';

export interface AttemptRecord extends Transcript {
  number: number;
  startedAt: Date;
  durationMs: number;
  outcome: Outcome['status'];
  retryInMs?: number;
  statusCode?: number;
  errorKind?: ErrorKind;
  errorMessage?: string;
}

/** A week of hourly retries fits. */
const MOST_ATTEMPTS_SHOWN = 250;

export async function findDelivery(
  db: Queryable,
  keyring: Keyring,
  uuid: string,
  tenant?: string,
): Promise<DeliveryRecord | undefined> {
  if (!isUuid(uuid)) return undefined;
  const [delivery] = await readDeliveries(
    db,
    keyring,
    limitToTenant(sql('deliveries').where({ uuid }), tenant),
  );
  return delivery;
}

/** The latest attempts that `delivery` knows of, oldest first. */
export async function listAttempts(
  db: Queryable,
  keyring: Keyring,
  { uuid, attemptsMade }: DeliveryRecord,
): Promise<AttemptRecord[]> {
  const rows = await db.query<AttemptRecord & { transcript: Buffer }>(
    `SELECT number, started_at, duration_ms, outcome, retry_in_ms, status_code, error_kind, error_message, transcript
     FROM attempts WHERE delivery_uuid = $1 AND number > $2 AND number <= $3 ORDER BY number`,
    [uuid, attemptsMade - MOST_ATTEMPTS_SHOWN, attemptsMade],
  );
  return rows.map(({ transcript, ...row }) => ({
    ...row,
    ...(JSON.parse(keyring.open(transcript)) as Transcript),
  }));
}
