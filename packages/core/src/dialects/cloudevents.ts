import type { Delivery } from '../delivery/delivery.ts';
import { originalCloudEvent } from '../events/cloud-event-origin.ts';
import { RawJson, toJson } from '../json/index.ts';
import { newStandardSecret } from '../signing/standard-webhooks.ts';
import { type Dialect, sendsBody } from './dialect.ts';

/** CloudEvents 1.0 in structured mode, signed as Standard Webhooks. */
export const cloudevents: Dialect = {
  contentType: 'application/cloudevents+json; charset=utf-8',
  batch: { item: cloudEvent, contentType: 'application/cloudevents-batch+json; charset=utf-8' },
  newSecret: newStandardSecret,
  alwaysSigns: true,
  honoursGone: true,

  compose: ({ webhook, delivery, customBody }) => ({
    body: customBody ?? (sendsBody(webhook) ? cloudEvent(delivery) : undefined),
    headers: { 'webhook-id': delivery.uuid },
  }),
};

/** An event that came as a CloudEvent leaves as the same one. */
function cloudEvent({ uuid, event }: Delivery): string {
  if (event.cloudEvent) {
    const original = originalCloudEvent(event.cloudEvent, event.payload);
    return toJson({ time: event.createdAt, ...original, eventid: event.id, target: event.target });
  }
  return toJson({
    specversion: '1.0',
    // `source` and `id` together must be unique, which an event's own id is only within its target.
    id: uuid,
    source: '/hooklane',
    type: event.name,
    time: event.createdAt,
    eventid: event.id,
    target: event.target,
    partitionkey: event.orderingKey,
    datacontenttype: 'application/json',
    data: new RawJson(event.payload),
  });
}
