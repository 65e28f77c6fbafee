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
  /** Default: 50. */
  limit?: number;
  /** From the `next` link. */
  cursor?: string;
}

export interface DeliveryDetail extends Delivery {
  /** The event's payload, with its key order and digits. */
  payload: unknown;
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
  /** Restarts the window and the retry schedule. Default: true. */
  reset?: boolean;
  /** Only counts. */
  dryRun?: boolean;
}
