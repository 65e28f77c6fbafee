import type { CallLog, ErrorKind, Health, Verdict } from '@hooklane/core';
import { binaryArray } from '../binary-array.ts';
import type { Queryable } from '../database.ts';
import type { SealedTranscript } from '../deliveries/transcripts.ts';
import { milliseconds, prepared } from '../statement.ts';
import { noticeEndings, noticePauses, REPORTED_FAILED } from '../upkeep/notices.ts';
import type { DueDelivery, LaneVersion } from './lane-row.ts';
import type { Lease } from './leases.ts';

/** One request. Each of its deliveries gets an attempt from it. */
export interface NewAttempt {
  startedAt: number;
  durationMs: number;
  statusCode?: number;
  errorKind?: ErrorKind;
  transcript: SealedTranscript;
}

export interface Result {
  verdicts: Verdict<DueDelivery>[];
  /** Left out if nothing was sent. */
  attempt?: NewAttempt;
}

/** What a holder knows of its lane, which it read at that version. Times are epoch milliseconds. */
export interface LaneState extends LaneVersion {
  health: Health;
  calls: CallLog;
  throttledUntil?: number;
  bookmark: number;
  lastSuccessAt?: number;
  lastFailureAt?: number;
  /** Gives the lane back, with the time at which it is due. Otherwise its lease is renewed. */
  release?: { dueAt?: number };
}

/** All that a lane's holder writes between two requests. */
export interface Step {
  lease: Lease;
  results: Result[];
  /**
   * While a snapshot is held, each version of a row stays, and every later read walks over them all. So a busy
   * lane's row is locked for each step, but only written when it has to be.
   */
  state?: LaneState;
}

export interface Recorded extends LaneVersion {
  /** It was woken while it was held. */
  woken: boolean;
}

/**
 * While a request is in flight, its delivery may be retried by hand, or be ended by a cancel or by disabling its
 * webhook. The attempt is recorded either way, but only a success overrules the failure, and nothing the retry.
 */
const APPLIES = `deliveries.revision = verdict.revision AND (finished_at IS NULL OR verdict.status = 'success')`;

const KEEPS_PLACE = `verdict.status = 'retrying' AND "retryAt" IS NULL`;

const time = (name: string): string => `to_timestamp("${name}" / 1000)`;

const assignments = (when: string, table: string, values: Record<string, string>): string =>
  Object.entries(values)
    .map(([column, value]) => `${column} = CASE WHEN ${when} THEN ${value} ELSE ${table}.${column} END`)
    .join(', ');

const VERDICT = assignments(APPLIES, 'deliveries', {
  status: 'verdict.status',
  failure_reason: '"failureReason"',
  error_message: `CASE WHEN verdict.status <> 'success' THEN coalesce("errorMessage", error_message) END`,
  failures: 'verdict.failures',
  next_attempt_at: `CASE WHEN ${KEEPS_PLACE} THEN next_attempt_at ELSE ${time('retryAt')} END`,
  finished_at: `CASE WHEN verdict.status <> 'retrying' THEN now() END`,
  urgent: `urgent AND ${KEEPS_PLACE}`,
  forced: `forced AND ${KEEPS_PLACE}`,
  started: `started AND verdict.status <> 'retrying'`,
  batch_limit: '"batchLimit"',
  reported_failed: REPORTED_FAILED,
});

/** A resume or an edit since the holder's read has made the receiver's past answers irrelevant. */
const HEALTH = assignments('held.resets = lanes.resets', 'lanes', {
  failed_at: '"failedAt"',
  probing: 'held.probing',
  paused_until: time('pausedUntil'),
  failing_since: time('failingSince'),
  slowdown: 'held.slowdown',
});

const REVISED = 'held.revision <> lanes.revision';

const PARTS = `, shared AS (
  INSERT INTO attempt_parts
  SELECT id, event, sealed FROM ROWS FROM (json_to_recordset($5) AS (id uuid, "eventUuid" uuid), unnest($6::bytea[]))
    AS part(id, event, sealed)
  WHERE (SELECT NOT bool_or(erased) FROM settled WHERE "partId" = part.id) ORDER BY id ON CONFLICT DO NOTHING
)`;

// Lanes are locked first and in order, here and everywhere, so that statements cannot deadlock.
const recordStepsSql = (parts: string): string => `
  WITH held AS MATERIALIZED (
    SELECT step.*, lanes.revision AS current_revision, lanes.resets AS current_resets, lanes.probing AS was_probing,
           wakes <> wakes_at_claim AS woken
    FROM json_to_recordset($1) AS step(
      lane bigint, lease bigint, revision bigint, resets bigint, "failedAt" json, probing boolean, "pausedUntil" float8,
      "failingSince" float8, slowdown json, calls json, "throttledUntil" float8, bookmark bigint,
      "lastSuccessAt" float8, "lastFailureAt" float8, release boolean, "dueAt" float8)
    JOIN lanes ON webhook_id = lane AND lease_number = lease
    ORDER BY lane FOR NO KEY UPDATE OF lanes
  ), settled AS (
    UPDATE deliveries SET ${VERDICT},
      attempts_made = coalesce(number, attempts_made), spent_ms = spent_ms + coalesce("durationMs", 0)
    FROM ROWS FROM (unnest($4::bytea[]), json_to_recordset($3) AS (
      lane bigint, uuid uuid, revision integer, status text, "failureReason" text, "errorMessage" text,
      failures integer, "retryAt" float8, "batchLimit" integer, number integer, "startedAt" float8,
      "durationMs" integer, "statusCode" integer, "errorKind" text, "partId" uuid)) AS verdict(transcript)
    WHERE deliveries.uuid = verdict.uuid AND (lane = ANY(ARRAY(SELECT lane FROM held)))
      AND (number > attempts_made) IS NOT FALSE
    RETURNING deliveries.*, verdict.status AS outcome, number, "startedAt", "durationMs", "retryAt", "statusCode",
              "errorKind", "errorMessage", transcript, "partId"
  ), attempted AS (
    INSERT INTO attempts (delivery_uuid, number, started_at, duration_ms, outcome, retry_in_ms, status_code,
                          error_kind, error_message, transcript, part_id)
    SELECT uuid, number, ${time('startedAt')}, "durationMs", outcome,
           CASE WHEN outcome = 'retrying' THEN greatest("retryAt" - "startedAt" - "durationMs", 0) END, "statusCode",
           "errorKind", "errorMessage", CASE WHEN NOT erased THEN nullif(transcript, '') END,
           CASE WHEN NOT erased THEN "partId" END
    FROM settled WHERE number IS NOT NULL
  )${parts}, noticed AS (
    INSERT INTO notices (webhook_id, name, details)
    ${noticePauses(`held WHERE probing AND NOT was_probing AND resets = current_resets`, 'settled')}
    UNION ALL ${noticeEndings('settled')}
  ), saved AS (
    UPDATE lanes SET ${HEALTH},
      lease_number = lease_number + release::integer,
      lease_owner = CASE WHEN NOT release THEN lease_owner END,
      lease_until = CASE WHEN NOT release THEN now() + ${milliseconds('$2')} END,
      due_at = CASE WHEN NOT release THEN due_at WHEN woken OR ${REVISED} THEN now() ELSE ${time('dueAt')} END,
      bookmark = CASE WHEN ${REVISED} THEN least(held.bookmark, lanes.bookmark) ELSE held.bookmark END,
      calls = held.calls,
      throttled_until = CASE WHEN ${REVISED} THEN throttled_until ELSE ${time('throttledUntil')} END,
      last_success_at = greatest(last_success_at, ${time('lastSuccessAt')}),
      last_failure_at = greatest(last_failure_at, ${time('lastFailureAt')})
    FROM held WHERE webhook_id = lane AND release IS NOT NULL
  )
  SELECT lane, current_revision AS revision, current_resets AS resets, woken FROM held`;

const RECORD_STEPS = prepared('record-steps', recordStepsSql(''));
const RECORD_STEPS_AND_PARTS = prepared('record-steps-and-parts', recordStepsSql(PARTS));

/** Gives undefined for a step whose lease was lost, and writes nothing of it. Safe to repeat. */
export async function recordSteps(
  db: Queryable,
  leaseMs: number,
  steps: Step[],
): Promise<(Recorded | undefined)[]> {
  const verdicts: object[] = [];
  const records: (Buffer | string)[] = [];
  const parts: NonNullable<SealedTranscript['part']>[] = [];
  for (const { lease, results } of steps) {
    for (const { attempt, verdicts: ofRequest } of results) {
      if (attempt?.transcript.part) parts.push(attempt.transcript.part);
      for (const verdict of ofRequest) {
        verdicts.push(verdictJson(lease, verdict, attempt));
        records.push(attempt?.transcript.record ?? '');
      }
    }
  }
  const values = [
    JSON.stringify(steps.map(laneJson)),
    leaseMs,
    JSON.stringify(verdicts),
    binaryArray('bytea', records),
  ];
  const rows = await (parts.length === 0
    ? db.query<Recorded & Lease>(RECORD_STEPS, values)
    : db.query<Recorded & Lease>(RECORD_STEPS_AND_PARTS, [
        ...values,
        JSON.stringify(parts, ['id', 'eventUuid']),
        binaryArray(
          'bytea',
          parts.map(({ sealed }) => sealed),
        ),
      ]));
  const recorded = new Map(rows.map((row) => [row.lane, row]));
  return steps.map(({ lease }) => recorded.get(lease.lane));
}

function laneJson({ lease: { lane, number: lease }, state }: Step): object {
  if (!state) return { lane, lease };
  const { health, release, ...rest } = state;
  return { lane, lease, ...rest, ...health, release: release !== undefined, dueAt: release?.dueAt };
}

function verdictJson({ lane }: Lease, verdict: Verdict<DueDelivery>, attempt?: NewAttempt): object {
  const { delivery, status, failureReason, errorMessage, failures, retryAt, batchLimit } = verdict;
  return {
    lane,
    uuid: delivery.uuid,
    revision: delivery.revision,
    status,
    failureReason,
    errorMessage,
    failures,
    retryAt,
    batchLimit,
    number: attempt && delivery.attemptsMade + 1,
    startedAt: attempt?.startedAt,
    durationMs: attempt?.durationMs,
    statusCode: attempt?.statusCode,
    errorKind: attempt?.errorKind,
    partId: attempt?.transcript.part?.id,
  };
}
