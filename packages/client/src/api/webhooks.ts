// Generated from the OpenAPI document by `npm run docs:openapi`.
import type { NewEvent, Link } from './events.ts';

export interface WebhookList {
  _embedded?: { webhooks: WebhookWithStatus[] };
  _links: Record<string, Link | Link[]>;
}

export interface WebhookWithStatus extends Webhook {
  status: WebhookStatus;
}

export interface Webhook extends WebhookDefinition {
  uuid: string;
  /** Why Hooklane disabled it, if it did. */
  disabledReason?: string;
  /** After a save or a preview: what was accepted, but is probably not what was meant, by member. */
  warnings?: Record<string, string[]>;
  createdAt: string;
  updatedAt?: string;
  _links: Record<string, Link | Link[]>;
}

export interface WebhookDefinition {
  description?: string;
  /** Default: true. */
  enabled?: boolean;
  dialect?: 'standard' | 'pact' | 'launchpad' | 'phabricator' | 'cloudcms' | 'svix' | 'cloudevents';
  /** The tenant or object whose events it gets. Default: every one. */
  target?: string;
  consumer?: { name?: string; label?: string };
  provider?: { name?: string; label?: string };
  /** Gets every event. */
  firehose?: boolean;
  events?: ({ name: string } | string)[];
  rules?: {
    id?: string;
    /** Default: "all". */
    match?: 'all' | 'any';
    conditions: {
      field: string;
      operator:
        | 'is'
        | '!is'
        | 'isany'
        | '!isany'
        | 'contains'
        | '!contains'
        | 'regexp'
        | '!regexp'
        | 'exists'
        | '!exists'
        | 'all'
        | 'any'
        | 'none'
        | 'gt'
        | 'gte'
        | 'lt'
        | 'lte';
      value?: unknown;
    }[];
  }[];
  gitRefPattern?: string;
  request: {
    /** Default: "POST". */
    method?: string;
    url: string;
    params?: Record<string, string | number | boolean | (string | number | boolean)[]>;
    headers?: Record<string, string | number | boolean>;
    username?: string;
    password?: string;
    /** A template: any JSON, or a string for other formats. */
    body?: unknown;
    tls?: {
      cert?: string;
      key?: string;
      passphrase?: string;
      ca?: string;
      /** The name to send and to verify. Default: the URL's host. */
      serverName?: string;
    };
    oauth2?: {
      tokenUrl: string;
      clientId: string;
      clientSecret: string;
      scope?: string;
      audience?: string;
      params?: Record<string, string>;
      /** Default: "basic". */
      authMethod?: 'basic' | 'basic-raw' | 'body';
    };
  };
  secret?: string;
  /** Replaces the dialect's scheme with a plain HMAC, or with Ed25519. */
  signature?: {
    algorithm?: 'md5' | 'sha1' | 'sha256' | 'sha512' | 'ed25519';
    header?: string;
    encoding?: 'hex' | 'base64';
    prefix?: string;
    /** What is signed, such as {timestamp}.{body}. */
    content?: string;
    /** The header's value, such as t={timestamp},v1={signature}. */
    format?: string;
    /** A header for the timestamp alone. */
    timestampHeader?: string;
  };
  delivery?: {
    timeoutSeconds?: number;
    /** A failing delivery holds back the later ones. */
    ordered?: boolean;
    rateLimit?: { max: number; perSeconds: number };
    /** Delays in seconds. */
    retrySchedule?: number[];
    successCodes?: number[];
    /** Conditions on status, headers.*, body and body.*, which must all hold for a success. */
    successWhen?: {
      field: string;
      operator:
        | 'is'
        | '!is'
        | 'isany'
        | '!isany'
        | 'contains'
        | '!contains'
        | 'regexp'
        | '!regexp'
        | 'exists'
        | '!exists'
        | 'all'
        | 'any'
        | 'none'
        | 'gt'
        | 'gte'
        | 'lt'
        | 'lte';
      value?: unknown;
    }[];
    /** Status codes that fail a delivery at once, as rejected. */
    finalCodes?: number[];
    /** Requests in flight at once. Default: 1. */
    concurrency?: number;
    /** Sends several events in one request, as a JSON array. */
    batch?: {
      /** Default: 100. */
      maxEvents?: number;
      /** Default: 1 MiB. */
      maxBytes?: number;
      /** How long to wait for a full batch. Default: 0. */
      maxWaitSeconds?: number;
    };
    /** Disables the webhook once all its attempts have failed for this long. */
    disableAfterSeconds?: number;
  };
}

export interface WebhookStatus {
  paused: boolean;
  pausedByHand: boolean;
  pausedUntil: string | null;
  slowedUntil: string | null;
  failingSince: string | null;
  pending: number;
  oldestPendingAt: string | null;
  lastSuccessAt: string | null;
  lastFailureAt: string | null;
  counts: Counts;
}

/** Stored deliveries by status. */
export interface Counts {
  not_run: number;
  retrying: number;
  success: number;
  failure: number;
}

export interface WebhookQuery {
  /** Part of a description, uuid, host, target or event name. */
  search?: string;
  target?: string;
  state?: 'active' | 'paused' | 'disabled';
  /** Adds each definition and its status to the links. */
  embed?: boolean;
  /** Default: 1000. */
  limit?: number;
  /** From the `next` link. */
  cursor?: string;
}

export interface PreviewRequest {
  webhook: WebhookDefinition;
  event?: NewEvent;
  /** The saved webhook whose secrets the masks stand for. */
  uuid?: string;
}

export interface Preview {
  fires: boolean;
  reason: string;
  request?: SentRequest;
  /** Why no request can be made from this event. */
  error?: string;
  /** After a save or a preview: what was accepted, but is probably not what was meant, by member. */
  warnings?: Record<string, string[]>;
}

/** With its secrets masked. */
export interface SentRequest {
  method: string;
  url: string;
  headers: Record<string, string>;
  body?: string;
  /** Why the body is not whole. */
  note?: string;
}
