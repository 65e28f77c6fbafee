import { type EventContext, type StoredEvent, toJson } from '@hooklane/core';
import { type StoredPayload, unpackPayload } from './payload.ts';

/** Where an event came from. Neither part is its content. */
export interface Origin {
  /** A label by which whoever published it can find its deliveries again. */
  source?: string;
  traceparent?: string;
}

export interface EventRecord extends StoredEvent {
  uuid: string;
  test: boolean;
  deliveryCount: number;
  /** Its payload then reads `null`. */
  erasedAt?: Date;
}

export interface EventRow extends StoredPayload {
  uuid: string;
  key: string;
  target: string;
  name: string;
  context?: string | null;
  test: boolean;
  deliveryCount: number;
  createdAt: Date;
  erasedAt?: Date;
}

export const EVENT_COLUMNS =
  'uuid, key, target, name, payload, packed, context, test, delivery_count, created_at, erased_at';

type Envelope = Pick<EventRow, 'key' | 'target' | 'context'>;

/** All of an event but its payload. */
export function envelopeOf<Row extends Envelope>({
  key,
  target,
  context,
  ...row
}: Row): Omit<Row, keyof Envelope> & EventContext & { id: string; target?: string } {
  return {
    id: key,
    target: target || undefined,
    ...row,
    ...(context ? (JSON.parse(context) as EventContext) : {}),
  };
}

export function eventOf({ payload, packed, ...row }: EventRow): EventRecord {
  return { ...envelopeOf(row), payload: unpackPayload({ payload, packed }) ?? toJson(null) };
}
