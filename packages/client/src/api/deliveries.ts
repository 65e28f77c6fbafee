// Generated from the OpenAPI document by `npm run docs:openapi`.
import type { Link, Delivery } from './events.ts';
import type { SentRequest } from './webhooks.ts';

export interface DeliveryList {
  _embedded: { triggeredWebhooks: Delivery[] };
  _links: Record<string, Link | Link[]>;
}

export interface DeliveryQuery {
  /** A webhook's uuid. */
  webhook?: string;
  status?: ('not_run' | 'retrying' | 'success' | 'failure')[];
  /** An event's name or id. */
  event?: string;
  target?: string;
  since?: string;
  until?: string;
  /** Only those retried by hand or replayed since. */
  requeuedSince?: string;
  /** Default: 50. */
  limit?: number;
  /** From the `next` link. */
  cursor?: string;
}

export interface DeliveryDetail extends Delivery {
  /** The event's payload, with its key order and digits. */
  payload: unknown;
  /** The payload is erased, and reads `null`. */
  erased?: boolean;
  /** The latest 250, oldest first. */
  attempts: Attempt[];
}

export interface Attempt {
  number: number;
  startedAt: string;
  durationMs: number;
  success: boolean;
  statusCode: number | null;
  errorKind:
    | 'blocked'
    | 'timeout'
    | 'dns'
    | 'connection_refused'
    | 'connection_reset'
    | 'unreachable'
    | 'tls'
    | 'proxy'
    | 'oauth2'
    | 'invalid_response'
    | 'aborted'
    | 'template'
    | 'network'
    | null;
  errorMessage: string | null;
  request?: SentRequest;
  response?: ReceivedResponse;
  /** Why the response is not shown. */
  responseHidden?: string;
  /** Its request and response went with the payload. */
  erased?: boolean;
}

export interface ReceivedResponse {
  status: number;
  reason: string;
  httpVersion: string;
  headers: Record<string, string>;
  body: string;
  /** Why the body is not whole. */
  note?: string;
}

export interface Replay {
  since?: string;
  until?: string;
  /** One or more of: not_run, retrying, success, failure. Default: "failure". */
  status?: string | unknown[];
  /** Only counts. */
  dryRun?: boolean;
  /** Restarts the window and the retry schedule. Default: true. */
  reset?: boolean;
  /** Instead, creates a delivery for each stored event that the webhook matches now and has none for. */
  missing?: boolean;
}

/** It has `run` if there are over 10,000, and the work goes on in the background. */
export interface RunReceipt {
  /** How many were queued or cancelled, or with `run`, will be. */
  count: number;
  /** There were too many events to try each against the webhook's rules first. */
  atMost?: boolean;
  run?: Run;
}

/** A replay or a cancel, and how far it has come. */
export interface Run {
  id: string;
  action: 'replay' | 'missing' | 'cancel';
  status: 'running' | 'done' | 'stopped';
  stopReason: string | null;
  webhookUuid: string;
  /** How many deliveries fitted when it began. Once it is done, `done`. */
  total: number;
  /** How many it has queued or cancelled. */
  done: number;
  createdAt: string;
  finishedAt: string | null;
  _links: Record<string, Link | Link[]>;
}

export interface Cancel {
  since?: string;
  until?: string;
  /** One or more of: not_run, retrying. Default: ["not_run","retrying"]. */
  status?: string | unknown[];
  /** Only counts. */
  dryRun?: boolean;
}

export interface RunList {
  _embedded: { runs: Run[] };
  _links: Record<string, Link | Link[]>;
}
