// All that a lane's holder writes, in one statement that it shares with other lanes.
import { type ErrorKind, type Lane, throttledUntil, type Verdict } from '@hooklane/core';
import { binaryArray } from '../binary-array.ts';
import type { Queryable } from '../database.ts';
import type { SealedTranscript } from '../deliveries/transcripts.ts';
import { milliseconds, type Prepared, prepared } from '../statement.ts';
import { noticeEndings, noticePauses, REPORTED_FAILED } from '../upkeep/notices.ts';
import type { LaneId } from '../webhooks/webhook-row.ts';
import { dequeue, LISTS, rowOf, unpark } from './queue.ts';
import type { DueDelivery, LaneRecord } from './read-lanes.ts';
import { LOCK_IF_FREE, REVISION } from './revise-lanes.ts';

/** One request. Each delivery that was sent in it gets an attempt from it. */
export interface NewAttempt {
  startedAt: number;
  durationMs: number;
  statusCode?: number;
  errorKind?: ErrorKind;
  transcript: SealedTranscript;
}

export interface Result {
  verdicts: Verdict<DueDelivery>[];
  attempt?: NewAttempt;
}

/** `revision` and `resets` are those of the holder's last read. */
export interface Step extends Pick<LaneRecord, 'lane' | 'revision' | 'resets'> {
  fence: string;
  results: Result[];
  /** How many deliveries of a key to unpark when one of it ends, if the lane keeps order. */
  runLength?: number;
  /** Deliveries that must not be sent twice, and are marked as started if `mayStart` and the lane is not revised. */
  starting?: string[];
  mayStart: boolean;
  /** Saves the lane's health and renews its lease, or with `release` gives the lane back. */
  state?: Lane;
  release?: { dueAt?: number };
}

/** A step that is not `written` has changed nothing: its lane was `locked` for now, or its lease is `lost`. */
export interface Recorded extends Pick<LaneRecord, 'revision' | 'resets'> {
  state: 'written' | 'locked' | 'lost';
  /** Deliveries may be due that the holder has not read. */
  woken: boolean;
}

const time = (name: string): string => `to_timestamp("${name}" / 1000)`;

const assignments = (when: string, table: string, values: Record<string, string>): string =>
  Object.entries(values)
    .map(([column, value]) => `${column} = CASE WHEN ${when} THEN ${value} ELSE ${table}.${column} END`)
    .join(', ');

/**
 * While a request is in flight, its delivery may be cancelled or be retried by hand. The attempt is recorded either
 * way. A cancelled delivery that succeeds becomes a success. One that was retried has a new revision, and stays pending.
 */
const APPLIES = `deliveries.revision = verdict.revision AND (finished_at IS NULL OR verdict.status = 'success')`;

const VERDICT = assignments(APPLIES, 'deliveries', {
  status: 'verdict.status',
  failure_reason: '"failureReason"',
  error_message: `CASE WHEN verdict.status <> 'success' THEN coalesce("errorMessage", error_message) END`,
  failures: 'verdict.failures',
  finished_at: `CASE WHEN verdict.status <> 'retrying' THEN now() END`,
  forced: `forced AND verdict.status = 'retrying' AND "retryAt" IS NULL`,
  batch_limit: '"batchLimit"',
  reported_failed: REPORTED_FAILED,
});

/** A resume or an edit since the holder's read has made the receiver's past answers irrelevant. */
const HEALTH = assignments('held.resets = current_resets', 'lanes', {
  failed_at: '"failedAt"',
  probing: 'held.probing',
  paused_until: time('pausedUntil'),
  failing_since: time('failingSince'),
  slowdown: 'held.slowdown',
});

const RETRY = assignments('"retryAt" IS NOT NULL', 'pending', {
  due_at: time('retryAt'),
  list: String(LISTS.retries),
  window_started_at: 'settled.window_started_at',
});

const ALWAYS = `
  WITH found AS MATERIALIZED (
    SELECT step.*, current_revision, seen.resets AS current_resets, seen.probing AS was_probing, was_woken,
      CASE WHEN (lease_number, lease_owner) IS DISTINCT FROM (fence, $2) THEN 'lost'
           WHEN ${LOCK_IF_FREE} THEN 'written' ELSE 'locked' END AS state
    FROM json_to_recordset($1) AS step(
      lane bigint, fence bigint, revision text, resets bigint, "runLength" integer, starting uuid[], "mayStart" boolean, "leaseMs" float8,
      "failedAt" json, probing boolean, "pausedUntil" float8, "failingSince" float8, slowdown json, calls json,
      "throttledUntil" float8, "lastSuccessAt" float8, "lastFailureAt" float8, release boolean, "dueAt" float8),
      LATERAL (SELECT *, xmin, ${REVISION} AS current_revision FROM lanes WHERE webhook_id = lane OFFSET 0) AS seen
  ), held AS (
    SELECT * FROM found WHERE state = 'written'
  ), settled AS (
    UPDATE deliveries SET ${VERDICT},
      attempts_made = coalesce(number, attempts_made), spent_ms = spent_ms + coalesce("durationMs", 0)
    FROM ROWS FROM (unnest($4::bytea[]), json_to_recordset($3) AS (
      lane bigint, uuid uuid, revision integer, status text, "failureReason" text, "errorMessage" text,
      failures integer, "retryAt" float8, "batchLimit" integer, number integer, "startedAt" float8,
      "durationMs" integer, "statusCode" integer, "errorKind" text, "partId" uuid)) AS verdict(transcript)
    WHERE deliveries.uuid = verdict.uuid AND lane = ANY(ARRAY(SELECT lane FROM held))
      AND (number > attempts_made) IS NOT FALSE
    RETURNING deliveries.*, deliveries.revision = verdict.revision AS applied, verdict.status AS outcome, number,
              "startedAt", "durationMs", "retryAt", "statusCode", "errorKind", "errorMessage", transcript, "partId"
  ), attempted AS (
    INSERT INTO attempts (delivery_uuid, number, started_at, duration_ms, outcome, retry_in_ms, status_code,
                          error_kind, error_message, transcript, part_id)
    SELECT uuid, number, ${time('startedAt')}, "durationMs", outcome,
           CASE WHEN outcome = 'retrying' THEN greatest("retryAt" - "startedAt" - "durationMs", 0) END, "statusCode",
           "errorKind", "errorMessage", CASE WHEN NOT erased THEN nullif(transcript, '') END,
           CASE WHEN NOT erased THEN "partId" END
    FROM settled WHERE number IS NOT NULL
  ), noticed AS (
    INSERT INTO notices (webhook_id, name, details)
    ${noticePauses(`held WHERE probing AND NOT was_probing AND resets = current_resets`, 'settled')}
    UNION ALL ${noticeEndings('settled')}
  ), ${dequeue('settled')}`;

const WOKEN = '(held.was_woken OR held.lane IN (SELECT lane FROM unparked))';

/** Postgres sets up every part of a statement each time that it runs, so a group has only the parts that it needs. */
const PARTS = {
  keys: unpark('settled', '(SELECT coalesce("runLength", 1) FROM held WHERE held.lane = gone.lane)'),
  noKeys: 'unparked AS (SELECT lane FROM held WHERE false)',
  retries: `retried AS (
    UPDATE pending SET ${RETRY}, started = false, parked = false
    FROM settled WHERE ${rowOf('settled')} AND applied AND finished_at IS NULL)`,
  // A repeat of the statement also takes back the mark of a first try whose answer was lost.
  starts: `marked AS (
    UPDATE pending SET started = "mayStart" AND held.revision = current_revision
    FROM held, unnest(starting) AS wanted, LATERAL (SELECT * FROM deliveries WHERE uuid = wanted OFFSET 0) AS stored
    WHERE ${rowOf('stored')})`,
  shares: `shared AS (
    INSERT INTO attempt_parts
    SELECT id, event, sealed FROM ROWS FROM (json_to_recordset($5) AS (id uuid, "eventUuid" uuid), unnest($6::bytea[]))
      AS part(id, event, sealed)
    WHERE (SELECT NOT bool_or(erased) FROM settled WHERE "partId" = part.id) ORDER BY id ON CONFLICT DO NOTHING)`,
  states: `saved AS (
    UPDATE lanes SET ${HEALTH}, calls = held.calls,
      lease_owner = CASE WHEN NOT release THEN lease_owner END,
      lease_until = CASE WHEN NOT release THEN now() + ${milliseconds('"leaseMs"')} END,
      due_at = CASE WHEN NOT release THEN due_at WHEN ${WOKEN} OR held.revision <> current_revision THEN now()
                    ELSE ${time('dueAt')} END,
      throttled_until = CASE WHEN held.revision = current_revision THEN ${time('throttledUntil')} ELSE throttled_until END,
      last_success_at = greatest(last_success_at, ${time('lastSuccessAt')}),
      last_failure_at = greatest(last_failure_at, ${time('lastFailureAt')})
    FROM held WHERE webhook_id = lane AND release IS NOT NULL)`,
};

function statementWith(needs: Record<keyof typeof PARTS, boolean>): Prepared {
  const names = (Object.keys(PARTS) as (keyof typeof PARTS)[]).filter((name) => needs[name]);
  return prepared(
    `record-${names.join('-')}`,
    `${[ALWAYS, ...names.map((name) => PARTS[name])].join(', ')}
     SELECT lane, state, current_revision AS revision, current_resets AS resets, ${WOKEN} AS woken FROM found AS held`,
  );
}

/** Safe to repeat. A lane that has been removed gives undefined. */
export async function recordSteps(
  db: Queryable,
  owner: string,
  leaseMs: number,
  steps: Step[],
): Promise<(Recorded | undefined)[]> {
  const all = steps.flatMap(({ lane, results }) =>
    results.flatMap(({ attempt, verdicts }) =>
      verdicts.map((verdict) => ({ lane, verdict, attempt: verdict.sent ? attempt : undefined })),
    ),
  );
  const parts = steps.flatMap(({ results }) =>
    results.flatMap(({ attempt }) => attempt?.transcript.part ?? []),
  );
  const keys = steps.some(({ runLength }) => runLength !== undefined);
  const statement = statementWith({
    keys,
    noKeys: !keys,
    retries: all.some(({ verdict }) => verdict.status === 'retrying'),
    starts: steps.some(({ starting }) => starting),
    shares: parts.length > 0,
    states: steps.some(({ state }) => state),
  });
  const rows = await db.query<Recorded & { lane: LaneId }>(statement, [
    JSON.stringify(steps.map((step) => stepJson(step, leaseMs))),
    owner,
    JSON.stringify(all.map(({ lane, verdict, attempt }) => verdictJson(lane, verdict, attempt))),
    binaryArray(
      'bytea',
      all.map(({ attempt }) => attempt?.transcript.record ?? ''),
    ),
    ...(parts.length === 0
      ? []
      : [
          JSON.stringify(parts, ['id', 'eventUuid']),
          binaryArray(
            'bytea',
            parts.map(({ sealed }) => sealed),
          ),
        ]),
  ]);
  const recorded = new Map(rows.map((row) => [row.lane, row]));
  return steps.map(({ lane }) => recorded.get(lane));
}

function stepJson({ results, state, release, ...step }: Step, leaseMs: number): object {
  if (!state) return step;
  const { health, calls, rules, at, lastSuccessAt, lastFailureAt } = state;
  const times = { lastSuccessAt, lastFailureAt, throttledUntil: throttledUntil(calls, rules.rateLimit, at) };
  return {
    leaseMs,
    calls,
    release: release !== undefined,
    dueAt: release?.dueAt,
    ...step,
    ...health,
    ...times,
  };
}

function verdictJson(lane: LaneId, verdict: Verdict<DueDelivery>, attempt?: NewAttempt): object {
  const { delivery, status, failureReason, errorMessage, failures, retryAt, batchLimit } = verdict;
  const { uuid, revision, attemptsMade } = delivery;
  const { startedAt, durationMs, statusCode, errorKind, transcript } = attempt ?? {};
  const [number, partId] = [attempt && attemptsMade + 1, transcript?.part?.id];
  // prettier-ignore
  return {
    lane, uuid, revision, status, failureReason, errorMessage, failures, retryAt, batchLimit,
    number, startedAt, durationMs, statusCode, errorKind, partId,
  };
}

/** Gives the indexes of the leases that it has renewed. It passes over a lane that is locked. */
export async function renewLeases(
  db: Queryable,
  owner: string,
  leaseMs: number,
  leases: Pick<Step, 'lane' | 'fence'>[],
): Promise<number[]> {
  const rows = await db.query<{ index: number }>(
    `UPDATE lanes SET lease_until = now() + ${milliseconds('$3')}
     FROM json_to_recordset($1) AS lease(lane bigint, fence bigint, index integer), LATERAL (
       SELECT FROM lanes WHERE (webhook_id, lease_number, lease_owner) = (lane, fence, $2) FOR NO KEY UPDATE SKIP LOCKED) AS held
     WHERE webhook_id = lane RETURNING index`,
    [JSON.stringify(leases.map(({ lane, fence }, index) => ({ lane, fence, index }))), owner, leaseMs],
  );
  return rows.map(({ index }) => index);
}
