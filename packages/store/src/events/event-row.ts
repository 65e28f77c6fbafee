import type { EventContext, JsonText, StoredEvent } from '@hooklane/core';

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
}

export interface EventRow {
  uuid: string;
  key: string;
  target: string;
  name: string;
  payload: JsonText;
  context?: string | null;
  test: boolean;
  deliveryCount: number;
  createdAt: Date;
}

export const EVENT_COLUMNS = 'uuid, key, target, name, payload, context, test, delivery_count, created_at';

export function eventOf<Row extends Pick<EventRow, 'key' | 'target' | 'context'>>({
  key,
  target,
  context,
  ...row
}: Row): Omit<Row, 'key' | 'target' | 'context'> & EventContext & { id: string; target?: string } {
  return {
    id: key,
    target: target || undefined,
    ...row,
    ...(context ? (JSON.parse(context) as EventContext) : {}),
  };
}
