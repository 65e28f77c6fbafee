// What the policy knows of a lane. Times are epoch milliseconds on the database's clock.
import type { DeliveryKind } from '../delivery/delivery.ts';
import { policyFor, type RetryPolicy } from '../delivery/retry-policy.ts';
import { dialectOf } from '../dialects/registry.ts';
import type { DeliveryOptions, WebhookDefinition } from '../webhooks/webhook.ts';
import type { Health, PausePolicy } from './health.ts';
import type { CallLog } from './rate-limit.ts';

/** A delivery that has not ended. */
export interface Pending {
  uuid: string;
  /** Its place in the order of acceptance. */
  id: number;
  kind: DeliveryKind;
  /** Deliveries with the same key go one after another, by id. One without a key waits for no other. */
  key?: string;
  /** A test or a manual retry: it goes ahead of the backlog, and through a pause. */
  urgent: boolean;
  /** It gets an attempt even if its window has ended. */
  forced: boolean;
  /** It must not be sent twice, and may have been sent by a worker that then stopped. */
  started: boolean;
  erased: boolean;
  attemptsMade: number;
  /** Its place in the retry schedule. */
  failures: number;
  dueAt: number;
  windowStartedAt: number;
  /** Its share of a request's body. */
  bytes: number;
  /** It was in a batch that was refused, and goes in none larger than this. */
  batchLimit?: number;
}

/** A webhook's options, with the server's settings where it has none. */
export interface Rules {
  state: 'enabled' | 'disabled' | 'deleted';
  options: DeliveryOptions;
  concurrency: number;
  /** One event, for a webhook that takes no batches. */
  batch: { maxEvents: number; maxBytes: number; maxWaitMs: number };
  retry: RetryPolicy;
  pause: PausePolicy;
  honoursGone: boolean;
  disableAfterMs?: number;
}

export interface Lane<Delivery extends Pending = Pending> {
  rules: Rules;
  health: Health;
  /** Infinity until it is resumed. */
  pausedByHandUntil?: number;
  calls: CallLog;

  /** What the last read found due and has not been sent since, in the order in which it should go. */
  waiting: Delivery[];
  /** The deliveries of each request that has no recorded answer yet. */
  inFlight: Delivery[][];
  /** When the first retry comes due that was not due at the last read. */
  nextRetryAt?: number;
  /** The id from which the next read looks for deliveries. */
  bookmark: number;
  lastRead: { at: number; asked: number; found: number; cutShort: boolean };

  /** Something has changed that the last read does not show, so nothing may be done before the next. */
  outdated?: boolean;
  /** New deliveries may have come since the last read. */
  woken?: boolean;
  /** Why the webhook must be disabled now. */
  disableBecause?: string;
}

export interface ServerPolicy extends RetryPolicy, PausePolicy {
  disableAfterMs?: number;
}

/** `webhook` is undefined once it is deleted. */
export function rulesOf(webhook: WebhookDefinition | undefined, server: ServerPolicy): Rules {
  const options = webhook?.delivery ?? {};
  const { concurrency = 1, disableAfterSeconds, batch = { maxEvents: 1 } } = options;
  const { maxEvents = 100, maxBytes = 1024 * 1024, maxWaitSeconds = 0 } = batch;
  return {
    state: !webhook ? 'deleted' : webhook.enabled ? 'enabled' : 'disabled',
    options,
    concurrency,
    batch: { maxEvents, maxBytes, maxWaitMs: maxWaitSeconds * 1000 },
    retry: policyFor(options, server),
    pause: server,
    honoursGone: (webhook && dialectOf(webhook).honoursGone) ?? false,
    disableAfterMs: disableAfterSeconds === undefined ? server.disableAfterMs : disableAfterSeconds * 1000,
  };
}

/** Which deliveries of a webhook keep their order. */
export function orderingOf({ dialect, delivery }: WebhookDefinition): 'by key' | 'by subject' | undefined {
  if (delivery?.ordered) return 'by key';
  return dialectOf({ dialect }).ordersBySubject && delivery?.ordered === undefined ? 'by subject' : undefined;
}

export function windowEndOf({ windowStartedAt }: Pending, { retry }: Rules): number {
  return Math.ceil(windowStartedAt + retry.gcWindowMs);
}

/** Untried deliveries go first after a pause, so that payloads which are always refused cannot renew it. */
export function waitedOutPause({ attemptsMade, dueAt }: Pending, { probing, pausedUntil }: Health): boolean {
  return attemptsMade === 0 && pausedUntil !== undefined && (probing || dueAt <= pausedUntil);
}
