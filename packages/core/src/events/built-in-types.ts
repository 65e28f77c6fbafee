import { DIALECTS } from '../dialects/registry.ts';
import { toJson } from '../json/index.ts';
import type { EventType } from './event-type.ts';
import { OPERATIONAL_EVENTS } from './names.ts';

const webhook = { uuid: 'Jx1Qv0mZ8pK3rT5wYb7nDg', description: 'Billing' };
const delivery = {
  uuid: '019c1340-5e00-7c1d-9b52-6f0a8e3d41c7',
  eventId: 'order-42',
  eventName: 'invoice.paid',
};

/** The catalogue of a new installation. A stored type of the same name replaces or removes an entry. */
export const BUILT_IN_EVENT_TYPES: EventType[] = [
  ...Object.values(DIALECTS).flatMap(({ eventTypes }) => eventTypes ?? []),
  {
    name: OPERATIONAL_EVENTS.paused,
    description: 'A webhook was paused after too many failed attempts in a row.',
    example: toJson({ webhook, pausedUntil: '2026-01-31T09:03:00.000Z' }),
  },
  {
    name: OPERATIONAL_EVENTS.disabled,
    description: 'A webhook was disabled, by its receiver, for failing too long, or through the API.',
    example: toJson({ webhook, reason: 'The receiver answered 410 Gone' }),
  },
  {
    name: OPERATIONAL_EVENTS.failed,
    description: 'A delivery failed for good.',
    example: toJson({
      webhook,
      delivery,
      reason: 'expired',
    }),
  },
  {
    name: OPERATIONAL_EVENTS.recovered,
    description: 'A delivery that had been reported as failed has succeeded after all.',
    example: toJson({ webhook, delivery }),
  },
];
