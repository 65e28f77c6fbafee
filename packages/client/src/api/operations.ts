// Generated from the OpenAPI document by `npm run docs:openapi`.
import type { WebhookStatus, Counts } from './webhooks.ts';

export interface Stats {
  counts: Counts;
  backlog: { pending: number; oldestPendingAt: string | null; pausedWebhooks: number };
  stranded?: Stranded;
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

/** Only with `stranded=true`. */
export interface Stranded {
  /** The pending deliveries of webhooks that no worker has served, though one has been due for a minute. */
  deliveries: number;
  /** The uuids of up to 50 of those, the largest backlog first. */
  webhooks: string[];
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
  /** Also looks for stranded deliveries, which reads every lane that has a backlog. */
  stranded?: boolean;
}

export interface Readiness {
  status: 'ok' | 'degraded' | 'unavailable';
  checks: { postgres: boolean; queue: boolean };
}
