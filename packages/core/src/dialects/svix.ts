import type { Delivery } from '../delivery/delivery.ts';
import { newStandardSecret } from '../signing/standard-webhooks.ts';
import type { Webhook } from '../webhooks/webhook.ts';
import { type Dialect, sendsBody } from './dialect.ts';

/** Svix: the payload alone, signed as Standard Webhooks under other header names. */
export const svix: Dialect = {
  headerPrefix: 'svix',
  newSecret: newStandardSecret,
  alwaysSigns: true,

  compose({ webhook, delivery, customBody }) {
    const id = messageId(webhook, delivery);
    return {
      id,
      body: customBody ?? (sendsBody(webhook) ? delivery.event.payload : undefined),
      headers: { 'svix-id': id },
    };
  },
};

/**
 * A message is an event, but receivers drop repeats by this id. So the delivery's stands in where the event's
 * might be another target's too, or would not come through a header unchanged.
 */
function messageId({ subscription }: Webhook, { uuid, event }: Delivery): string {
  return event.target === subscription.target && /^[!-~]+$/.test(event.id) ? event.id : uuid;
}
