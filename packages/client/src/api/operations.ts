// Generated from the OpenAPI document by `npm run docs:openapi`.
import type { WebhookStatus, Counts } from './webhooks.ts';

export interface Stats {
  counts: Counts;
  backlog: { pending: number; oldestPendingAt: string | null; pausedWebhooks: number };
  liveWorkers: number;
  /** Empty for a key with a target. */
  workers: Worker[];
  /** Empty for a key with a target. */
  outboxes: Outbox[];
  period: '1h' | '6h' | '24h' | '7d' | '30d';
  stepSeconds: number;
  /** Oldest first, with no gaps. */
  series: StatsStep[];
  /** Up to 50: those in trouble first, then the busiest. */
  webhooks: WebhookHealth[];
}

export interface Worker {
  id: string;
  host: string;
  pid: number;
  version: string;
  lanes: number;
  startedAt: string;
  seenAt: string;
}

export interface Outbox {
  /** Its database's host, port and name. */
  name: string;
  /** Rows that are not taken yet, counted up to a million. */
  waiting: number;
  oldestWaitingAt: string | null;
  /** Rows that stay, with the reason in their `error` column. */
  refused: number;
  /** Why it cannot be read. The figures are then the last that were seen. */
  error: string | null;
  checkedAt: string;
}

export interface StatsStep {
  time: string;
  /** Deliveries that were queued. */
  created: number;
  /** Deliveries that succeeded. */
  success: number;
  /** Deliveries that failed for good. */
  failure: number;
  /** Requests that were made. */
  attempts: number;
  /** Those that did not succeed. */
  failedAttempts: number;
  meanDurationMs: number | null;
  maxDurationMs: number | null;
}

export interface WebhookHealth extends WebhookStatus {
  uuid: string;
  description: string;
  target: string | null;
  enabled: boolean;
  disabledReason: string | null;
}

export interface StatsQuery {
  /** Default: "24h". */
  period?: '1h' | '6h' | '24h' | '7d' | '30d';
  target?: string;
}

export interface Readiness {
  status: 'ok' | 'degraded' | 'unavailable';
  checks: { postgres: boolean; queue: boolean };
}
