/** Reads a request that publishes: in Hooklane's own form, or in one of the three modes of CloudEvents over HTTP. */
import {
  isCloudEvent,
  kindOf,
  LIMITS,
  parseBatch,
  parseBinaryCloudEvent,
  parseCloudEvent,
  parseCloudEventBatch,
  parseEvent,
  type TracedEvent,
  valueAt,
  withIdempotencyKey,
} from '@hooklane/core';
import { readBody, readBytes } from '../http/read-body.ts';
import type { Call } from '../http/route.ts';

export const STRUCTURED = 'application/cloudevents+json';
export const BATCHED = 'application/cloudevents-batch+json';

export const EVENT_LIMIT = { bytes: LIMITS.eventBytes, of: 'event' };
export const BATCH_LIMIT = { bytes: LIMITS.batchBytes, of: 'batch' };

type Request = Pick<Call, 'request' | 'header'>;

const isOfType = ({ header }: Request, type: string): boolean =>
  header('content-type')?.toLowerCase().startsWith(type) ?? false;

/** An event, or a list of them if the request is a batch of CloudEvents. */
export async function readEvent(call: Request): Promise<TracedEvent | TracedEvent[]> {
  const { request, header } = call;
  const declared = isOfType(call, 'application/cloudevents');
  if (!declared && header('ce-specversion') !== undefined) {
    return binaryEvent(call, await readBytes(request, EVENT_LIMIT));
  }
  const batched = isOfType(call, BATCHED);
  const { json } = await readBody(request, { limit: batched ? BATCH_LIMIT : EVENT_LIMIT });
  const named = (): boolean => valueAt(json, ['name']) !== undefined;
  if (batched && !named()) return parseCloudEventBatch(json);
  if (isCloudEvent(json, { declared })) return parseCloudEvent(json);
  // This is refused, for the header that it lacks.
  if (header('ce-type') !== undefined && !named()) return binaryEvent(call, Buffer.from(json));
  return withIdempotencyKey(parseEvent(json), header('idempotency-key'));
}

export async function readBatch(call: Request): Promise<TracedEvent[]> {
  const { json } = await readBody(call.request, { limit: BATCH_LIMIT });
  if (isOfType(call, BATCHED) && kindOf(json) === 'array') return parseCloudEventBatch(json);
  // The header gives each event without an id one of its own, so that the whole batch can be sent again.
  const key = call.header('idempotency-key');
  return parseBatch(json).map((event, index) =>
    key === undefined || event.id !== undefined ? event : withIdempotencyKey(event, `${key}-${index}`),
  );
}

function binaryEvent({ request, header }: Request, body: Buffer): TracedEvent {
  const names = Object.keys(request.headers).filter((name) => name.startsWith('ce-'));
  const headers = new Map(names.map((name) => [name, header(name) ?? '']));
  return parseBinaryCloudEvent(headers, header('content-type'), body);
}
