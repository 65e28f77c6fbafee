import {
  type CallLog,
  type ErrorKind,
  type FailureReason,
  type Health,
  OPERATIONAL_EVENTS,
  type Outcome,
} from '@hooklane/core';
import { binaryArray } from '../binary-array.ts';
import type { Queryable } from '../database.ts';
import { milliseconds, prepared } from '../statement.ts';
import { noticeFailures } from '../upkeep/notices.ts';
import type { LaneVersion, Lease } from './claim-lanes.ts';

/** What became of one delivery. */
export interface Verdict {
  uuid: string;
  /** The delivery's revision when it was claimed. */
  revision: number;
  status: Outcome['status'];
  failureReason?: FailureReason;
  errorMessage?: string;
  failures: number;
  retryInMs?: number;
}

export interface NewAttempt {
  number: number;
  startedAt: number;
  durationMs: number;
  statusCode?: number;
  errorKind?: ErrorKind;
  /** A sealed `Transcript`. */
  transcript: Buffer;
}

/** All that a lane's holder writes between two requests. Times are epoch milliseconds. */
export interface Step {
  lease: Lease;
  /** Otherwise the lease is renewed. */
  release: boolean;
  /** The lane's revision when it was claimed. If it has been edited or resumed since, no pause or throttle is set. */
  basis?: string;
  verdict?: Verdict;
  attempt?: NewAttempt;
  /** Only if it changed. */
  health?: Health;
  announcePause?: boolean;
  rate?: { calls: CallLog; throttledUntil?: number };
}

/**
 * While a request is in flight, its delivery may be retried by hand, or be failed because its webhook was
 * disabled. The attempt is recorded either way, but only a success overrules the failure, and nothing the retry.
 */
const APPLIES = `deliveries.revision = held.revision AND (finished_at IS NULL OR held.status = 'success')`;

const VERDICT = Object.entries({
  status: 'held.status',
  failure_reason: '"failureReason"',
  error_message: `CASE WHEN held.status <> 'success' THEN coalesce("errorMessage", error_message) END`,
  failures: 'held.failures',
  next_attempt_at: `now() + ${milliseconds('"retryInMs"')}`,
  finished_at: `CASE WHEN held.status <> 'retrying' THEN now() END`,
  urgent: 'false',
  forced: 'false',
}).map(([column, value]) => `${column} = CASE WHEN ${APPLIES} THEN ${value} ELSE deliveries.${column} END`);

const KEEPS_HEALTH = 'held.probing IS NULL OR held.probing AND revised';

// Lanes are locked first and in order, here and everywhere, so that statements cannot deadlock.
const RECORD_STEPS = prepared(
  'record-steps',
  `WITH held AS MATERIALIZED (
     SELECT step.*, lanes.revision <> basis AS revised FROM ROWS FROM (unnest($3::bytea[]), json_to_recordset($1) AS (
       lane bigint, lease bigint, release boolean, basis bigint,
       uuid uuid, revision integer, status text, "failureReason" text, "errorMessage" text, failures integer,
       "retryInMs" float8, number integer, "startedAt" float8, "durationMs" integer, "statusCode" integer,
       "errorKind" text, "failedAt" json, "pausedUntil" float8, probing boolean,
       "announcePause" boolean, calls json, "throttledUntil" float8)) AS step(transcript)
     JOIN lanes ON webhook_id = lane AND lease_number = lease
     ORDER BY lane FOR NO KEY UPDATE OF lanes
   ), settled AS (
     UPDATE deliveries SET ${VERDICT.join(', ')},
       attempts_made = coalesce(number, attempts_made), spent_ms = spent_ms + coalesce("durationMs", 0)
     FROM held WHERE deliveries.uuid = held.uuid AND (number > attempts_made) IS NOT FALSE
     RETURNING deliveries.*, held.status AS outcome, number, "startedAt", "durationMs", "retryInMs", "statusCode",
               "errorKind", "errorMessage", transcript, "announcePause", "pausedUntil", revised
   ), attempted AS (
     INSERT INTO attempts (delivery_uuid, number, started_at, duration_ms, outcome, retry_in_ms, status_code,
                           error_kind, error_message, transcript)
     SELECT uuid, number, to_timestamp("startedAt" / 1000), "durationMs", outcome, "retryInMs", "statusCode",
            "errorKind", "errorMessage", transcript
     FROM settled WHERE number IS NOT NULL
   ), failures_noticed AS (${noticeFailures('settled')}
   ), pauses_noticed AS (
     INSERT INTO notices (webhook_id, name, details)
     SELECT webhook_id, '${OPERATIONAL_EVENTS.paused}', json_build_object('pausedUntil',
       to_char(to_timestamp("pausedUntil" / 1000) AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"'))
     FROM settled WHERE "announcePause" AND revised IS NOT TRUE
   )
   UPDATE lanes SET
     lease_number = lease_number + release::integer,
     lease_owner = CASE WHEN NOT release THEN lease_owner END,
     lease_until = CASE WHEN NOT release THEN now() + ${milliseconds('$2')} END,
     failed_at = CASE WHEN ${KEEPS_HEALTH} THEN failed_at ELSE "failedAt" END,
     probing = CASE WHEN ${KEEPS_HEALTH} THEN lanes.probing ELSE held.probing END,
     paused_until = CASE WHEN ${KEEPS_HEALTH} THEN paused_until ELSE to_timestamp("pausedUntil" / 1000) END,
     calls = coalesce(held.calls, lanes.calls),
     throttled_until = CASE WHEN held.calls IS NULL OR revised THEN throttled_until
                            ELSE to_timestamp("throttledUntil" / 1000) END,
     last_success_at = CASE WHEN status = 'success' THEN now() ELSE last_success_at END,
     last_failure_at = CASE WHEN status <> 'success' AND number IS NOT NULL THEN now() ELSE last_failure_at END
   FROM held WHERE webhook_id = lane
   RETURNING lane, lanes.revision, wakes`,
);

/** Gives undefined for a step whose lease was lost, and writes nothing of it. Safe to repeat. */
export async function recordSteps(
  db: Queryable,
  leaseMs: number,
  steps: Step[],
): Promise<(LaneVersion | undefined)[]> {
  const json = JSON.stringify(
    steps.map(({ lease, release, basis, verdict, attempt, health, announcePause, rate }) => ({
      lane: lease.lane,
      lease: lease.number,
      release,
      basis,
      announcePause,
      ...verdict,
      ...attempt,
      transcript: undefined,
      ...health,
      ...rate,
    })),
  );
  const transcripts = binaryArray(
    'bytea',
    steps.map(({ attempt }) => attempt?.transcript ?? ''),
  );
  const rows = await db.query<LaneVersion & { lane: string }>(RECORD_STEPS, [json, leaseMs, transcripts]);
  const versions = new Map(rows.map((row) => [row.lane, row]));
  return steps.map(({ lease }) => versions.get(lease.lane));
}
