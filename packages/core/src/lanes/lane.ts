// What the policy knows of a lane. Times are epoch milliseconds on the database's clock.
import type { DeliveryKind } from '../delivery/delivery.ts';
import { policyFor, type RetryPolicy } from '../delivery/retry-policy.ts';
import { dialectOf } from '../dialects/registry.ts';
import type { RateLimit, WebhookDefinition } from '../webhooks/webhook.ts';
import type { Health, PausePolicy } from './health.ts';
import type { CallLog } from './rate-limit.ts';

/** A delivery that has not ended. */
export interface Pending {
  /** Its place in the order of acceptance. */
  id: number;
  kind: DeliveryKind;
  /** On an ordered webhook: its key, and the id of the pending delivery that comes before it under that key. */
  key?: string;
  previous?: number;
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
  /** Its share of a batch's size. */
  bytes: number;
  /** It was in a batch that was split, and goes in none larger than this. */
  batchLimit?: number;
}

export interface Request<Delivery = Pending> {
  deliveries: Delivery[];
  /** The rest of a failing batch, if only a part of it is tried. They stay behind, and fail if that part does. */
  heldBack: Delivery[];
}

/** A webhook's options, with the server's settings where it has none. */
export interface Rules {
  state: 'enabled' | 'disabled' | 'deleted';
  ordered: boolean;
  concurrency: number;
  /** One event, for a webhook that takes no batches. */
  batch: { maxEvents: number; maxBytes: number; maxWaitMs: number };
  rateLimit?: RateLimit;
  retry: RetryPolicy;
  pause: PausePolicy;
  disableAfterMs?: number;
}

/** What one read of the queue finds: the first `asked` of each list that are due and not in flight. */
export interface Page<Delivery = Pending> {
  at: number;
  asked: number;
  due: Delivery[];
  /** When the first of the others comes due. */
  nextDueAt?: number;
  /** Of those that await a retry, the one whose window ends first. */
  oldest?: Delivery;
}

export interface Lane<Delivery extends Pending = Pending> extends Omit<Page<Delivery>, 'due'> {
  rules: Rules;
  health: Health;
  calls: CallLog;
  /** Infinity until it is resumed. */
  pausedByHandUntil?: number;
  lastSuccessAt?: number;
  lastFailureAt?: number;
  /** What is left of the page, in the order in which it should go. */
  waiting: Delivery[];
  /** The requests that have no answer yet. */
  inFlight: Request<Delivery>[];
  /** The page was full, so the queue may hold more that is due. */
  cutShort: boolean;
  /** Some of the page has been sent. */
  used: boolean;
  /** More deliveries may have come due since the read. */
  woken: boolean;
  /** Something has changed that the page does not show, so nothing may be done before the next read. */
  outdated: boolean;
  /** Why the webhook must be disabled now. */
  disableBecause?: string;
}

export interface ServerPolicy extends RetryPolicy, PausePolicy {
  disableAfterMs?: number;
}

/** `webhook` is undefined once it is deleted. */
export function rulesOf(webhook: WebhookDefinition | undefined, server: ServerPolicy): Rules {
  const options = webhook?.delivery ?? {};
  const { concurrency = 1, rateLimit, disableAfterSeconds, batch = { maxEvents: 1 } } = options;
  const { maxEvents = 100, maxBytes = 1024 * 1024, maxWaitSeconds = 0 } = batch;
  return {
    state: !webhook ? 'deleted' : webhook.enabled ? 'enabled' : 'disabled',
    ordered: webhook !== undefined && orderingOf(webhook) !== undefined,
    concurrency,
    batch: { maxEvents, maxBytes, maxWaitMs: maxWaitSeconds * 1000 },
    rateLimit,
    retry: policyFor(options, server),
    pause: server,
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

/** Whether a delivery has failed before, and comes again by its schedule and not by hand. */
export const isRetry = ({ failures, forced }: Pending): boolean => failures > 0 && !forced;

/** Whether the receiver has taken another delivery since this one came due, and so is not simply down. */
export const receiverIsUp = ({ dueAt }: Pending, { lastSuccessAt = 0 }: Lane): boolean =>
  lastSuccessAt >= dueAt;
