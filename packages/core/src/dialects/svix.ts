import type { Delivery } from '../delivery/delivery.ts';
import { type JsonText, kindOf, textOf } from '../json/index.ts';
import { newStandardSecret } from '../signing/standard-webhooks.ts';
import type { Webhook } from '../webhooks/webhook.ts';
import { type Dialect, sendsBody } from './dialect.ts';

/** Svix: the payload alone, signed as Standard Webhooks under other header names. */
export const svix: Dialect = {
  headerPrefix: 'svix',
  newSecret: newStandardSecret,
  keyNamesAlgorithm: true,
  alwaysSigns: true,

  compose({ webhook, delivery, customBody }) {
    const id = messageId(webhook, delivery);
    return {
      id,
      body: customBody ?? (sendsBody(webhook) ? bodyOf(delivery.event.payload) : undefined),
      contentType: customBody === undefined ? delivery.event.contentType : undefined,
      headers: { 'svix-id': id },
    };
  },
};

/** A payload that is a string is Svix's raw payload. */
function bodyOf(payload: JsonText): string {
  return kindOf(payload) === 'string' ? textOf(payload) : payload;
}

/**
 * A message is an event, but receivers drop repeats by this id. So the delivery's stands in where the event's
 * might be another target's too, or would not come through a header unchanged.
 */
function messageId({ subscription }: Webhook, { uuid, event }: Delivery): string {
  return event.target === subscription.target && /^[!-~]+$/.test(event.id) ? event.id : uuid;
}
