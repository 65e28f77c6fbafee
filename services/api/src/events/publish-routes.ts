import {
  EventSchema,
  LIMITS,
  type NewEvent,
  parseBatch,
  parseEvent,
  Strict,
  validTraceparent,
  withIdempotencyKey,
} from '@hooklane/core';
import type { Receipt } from '@hooklane/publishing';
import { Type } from '@sinclair/typebox';
import { targetWithin } from '../access/caller.ts';
import { type Call, route } from '../http/route.ts';
import type { Services } from '../services.ts';
import { ReceiptView, receiptView } from './view.ts';

const PUBLISHING = { method: 'POST', tag: 'Events', scope: 'publish', tenants: true } as const;

async function publish(
  { caller, header }: Call<never>,
  { publisher, metrics }: Services,
  given: NewEvent[],
  batch: boolean,
): Promise<Receipt[]> {
  const traceparent = validTraceparent(header('traceparent'));
  const events = given.map((event) =>
    Object.assign(event, { target: targetWithin(caller, event.target), traceparent }),
  );
  const receipts = await publisher.publish({ events, batch });
  const duplicates = receipts.filter(({ duplicate }) => duplicate).length;
  metrics.events.inc({ result: 'stored' }, receipts.length - duplicates);
  if (duplicates > 0) metrics.events.inc({ result: 'duplicate' }, duplicates);
  return receipts;
}

export const publishRoutes = [
  route({
    ...PUBLISHING,
    path: '/events',
    summary: 'Publish an event',
    body: { schema: EventSchema, limit: { bytes: LIMITS.eventBytes, of: 'event' } },
    answers: { 202: { description: 'The event and its deliveries are stored.', schema: ReceiptView } },
    async handle(call, services) {
      const event = withIdempotencyKey(parseEvent(call.json), call.header('idempotency-key'));
      const [receipt] = (await publish(call, services, [event], false)) as [Receipt];
      return {
        status: 202,
        body: JSON.stringify(receiptView(receipt, call.base)),
        log: { eventId: receipt.id },
      };
    },
  }),

  route({
    ...PUBLISHING,
    path: '/events/batch',
    summary: 'Publish many events: all or none',
    body: {
      schema: Strict(
        { events: Type.Array(EventSchema, { maxItems: LIMITS.batchEvents }) },
        { title: 'EventBatch' },
      ),
      limit: { bytes: LIMITS.batchBytes, of: 'batch' },
    },
    answers: {
      202: {
        description: 'A receipt for each, in order.',
        schema: Strict({ events: Type.Array(ReceiptView) }),
      },
    },
    async handle(call, services) {
      // The header gives each event without an id one of its own, so that the whole batch can be sent again.
      const key = call.header('idempotency-key');
      const given = parseBatch(call.json).map((event, index) =>
        key === undefined || event.id !== undefined ? event : withIdempotencyKey(event, `${key}-${index}`),
      );
      const events = (await publish(call, services, given, true)).map((receipt) =>
        receiptView(receipt, call.base),
      );
      return { status: 202, body: JSON.stringify({ events }), log: { events: events.length } };
    },
  }),
];
