import {
  buildBatchRequest,
  buildRequest,
  type BuiltRequest,
  type Delivery,
  type Exchange,
  type JsonText,
  messageOf,
  type RetryPolicy,
  sendsOnce,
  transcribe,
  type Webhook,
} from '@hooklane/core';
import { traceAttempt, VERSION } from '@hooklane/runtime';
import {
  type DueDelivery,
  loadPayloads,
  markStarted,
  type NewAttempt,
  sealTranscript,
  unpackPayload,
} from '@hooklane/store';
import type { Context } from '../context.ts';
import { rest } from '../every.ts';
import type { Sender } from '../sending/sender.ts';
import type { HeldLease } from './leases.ts';
import type { Claimant, Leave, Room } from './room.ts';
import type { TimeoutSpacing } from './timeout-spacing.ts';

export interface AttemptTools extends Context {
  sender: Sender;
  /** For the payloads of large requests. */
  memory: Room;
  spacing: TimeoutSpacing;
}

export interface Request {
  webhook: Webhook;
  policy: RetryPolicy;
  deliveries: DueDelivery[];
  lease: HeldLease;
  /** The lane's, when they were read. */
  revision: string;
  claimant: Claimant;
  /** The database's clock. */
  now(): number;
}

export interface Attempt extends NewAttempt {
  exchange: Exchange;
}

/** The limit on requests in flight bounds the memory of those up to this size. */
const SMALL_BYTES = 32 * 1024;

/** Renders, signs and sends one request. Undefined if its lease or its lane changed first, and nothing was sent. */
export async function makeAttempt(tools: AttemptTools, request: Request): Promise<Attempt | undefined> {
  const { deliveries, claimant, policy } = request;
  const bytes = deliveries.reduce((sum, delivery) => sum + delivery.bytes, 0);
  const large = bytes > SMALL_BYTES;
  const leave = large
    ? await new Promise<Leave>((enter) => tools.memory.wait(claimant, bytes, enter))
    : undefined;
  let attempt;
  try {
    const payloads = tools.stopping.aborted ? undefined : await payloadsOf(tools, request, large);
    attempt = payloads && (await send(tools, request, payloads));
  } finally {
    leave?.();
  }
  if (attempt?.errorKind === 'timeout' && deliveries[0]?.kind === 'event') {
    await rest(tools.spacing(performance.now(), policy.requestTimeoutMs), tools.stopping);
  }
  return attempt;
}

/** A large request may have waited long for its memory, and loading also shows whether its lane is unchanged. */
async function payloadsOf(
  { db }: Context,
  { deliveries, lease, revision }: Request,
  large: boolean,
): Promise<JsonText[] | undefined> {
  const missing = deliveries.filter(({ stored }, index) => !stored || (large && index === 0));
  const uuids = missing.map(({ eventUuid }) => eventUuid);
  const loaded = missing.length > 0 ? await loadPayloads(db, lease.lease.lane, revision, uuids) : undefined;
  if (uuids.some((uuid) => loaded?.get(uuid) === undefined)) return undefined;
  return deliveries.map(
    ({ eventUuid, stored = {} }) => loaded?.get(eventUuid) ?? (unpackPayload(stored) as JsonText),
  );
}

async function send(
  tools: AttemptTools,
  request: Request,
  payloads: JsonText[],
): Promise<Attempt | undefined> {
  const { db, keyring, sender, tracer } = tools;
  const { webhook, policy, lease, revision } = request;
  const deliveries = request.deliveries.map((due, index) => deliveryOf(due, payloads[index] as JsonText));
  const events = request.deliveries.map(({ eventUuid }, index) => ({
    uuid: eventUuid,
    payload: payloads[index] as JsonText,
  }));
  const [first] = deliveries as [Delivery];

  let built: BuiltRequest;
  try {
    built = webhook.delivery?.batch
      ? buildBatchRequest(webhook, deliveries, Date.now(), VERSION)
      : buildRequest(webhook, first, Date.now(), VERSION);
  } catch (error) {
    // Rendering is pure, so whatever stops it now would stop it on every retry.
    const exchange: Exchange = { error: { kind: 'template', message: messageOf(error) } };
    const transcript = sealTranscript(keyring, {}, events);
    return { exchange, startedAt: request.now(), durationMs: 0, errorKind: 'template', transcript };
  }
  if (!lease.isValid()) return undefined;
  const uuids = deliveries.map(({ uuid }) => uuid);
  if ((first.test || sendsOnce(policy)) && !(await markStarted(db, lease.lease, revision, uuids)))
    return undefined;

  const [startedAt, began] = [request.now(), performance.now()];
  const exchange = await traceAttempt(tracer, { webhook, deliveries, request: built }, () =>
    sender.send(built, { timeoutMs: policy.requestTimeoutMs, signal: lease.signal, confirm: lease.isValid }),
  );
  return {
    exchange,
    startedAt,
    durationMs: Math.round(performance.now() - began),
    statusCode: exchange.response?.status,
    errorKind: exchange.error?.kind,
    transcript: sealTranscript(keyring, transcribe(webhook, built, exchange), events),
  };
}

export function deliveryOf(
  { uuid, id, kind, event, triggers, traceparent }: DueDelivery,
  payload: JsonText,
): Delivery {
  return {
    uuid,
    id: String(id),
    test: kind !== 'event',
    event: { ...event, payload },
    triggers,
    traceparent,
  };
}
