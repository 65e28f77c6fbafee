import {
  CloudEventSchema,
  EventSchema,
  inSameTrace,
  LIMITS,
  Strict,
  type TracedEvent,
  validTraceparent,
} from '@hooklane/core';
import type { Receipt } from '@hooklane/publishing';
import { type Intake, traceIntake, type Tracer } from '@hooklane/runtime';
import { Type } from '@sinclair/typebox';
import { targetWithin } from '../access/caller.ts';
import { type Call, type Reply, route } from '../http/route.ts';
import type { Services } from '../services.ts';
import { BATCH_LIMIT, BATCHED, EVENT_LIMIT, readBatch, readEvent, STRUCTURED } from './cloud-or-plain.ts';
import { ReceiptView, receiptView } from './view.ts';

const PUBLISHING = { method: 'POST', tag: 'Events', scope: 'publish', tenants: true } as const;

const CloudEventBatch = Type.Array(CloudEventSchema, { maxItems: LIMITS.batchEvents });
const ReceiptsView = Strict({ events: Type.Array(ReceiptView) });

/** An event is part of its request's trace, unless it is a CloudEvent that was made in another. */
function intakeOf(tracer: Tracer | undefined, own: string | undefined, request: string | undefined): Intake {
  if (!own || (request && inSameTrace(own, request))) return { traceparent: request, end() {} };
  return traceIntake(tracer, 'CloudEvent', own, request ? [request] : []);
}

async function publish(
  { caller, header, base }: Call<never>,
  { publisher, metrics, tracer }: Services,
  given: TracedEvent | TracedEvent[],
): Promise<Reply> {
  const batch = Array.isArray(given);
  const events = batch ? given : [given];
  for (const event of events) event.target = targetWithin(caller, event.target);
  const ofRequest = validTraceparent(header('traceparent'));
  const intakes = events.map((event) => {
    const intake = intakeOf(tracer, event.traceparent, ofRequest);
    event.traceparent = intake.traceparent;
    return intake;
  });

  let receipts: Receipt[] = [];
  try {
    receipts = await publisher.publish({ events, batch });
  } finally {
    intakes.forEach(({ end }, index) => end(receipts[index] ?? 'not_stored'));
  }
  const duplicates = receipts.filter(({ duplicate }) => duplicate).length;
  metrics.events.inc({ result: 'stored' }, receipts.length - duplicates);
  if (duplicates > 0) metrics.events.inc({ result: 'duplicate' }, duplicates);

  const views = receipts.map((receipt) => receiptView(receipt, base));
  return batch
    ? { status: 202, body: JSON.stringify({ events: views }), log: { events: views.length } }
    : { status: 202, body: JSON.stringify(views[0]), log: { eventId: views[0]?.id } };
}

export const publishRoutes = [
  route({
    ...PUBLISHING,
    path: '/events',
    summary: 'Publish an event, or a CloudEvent',
    body: {
      schema: EventSchema,
      limit: EVENT_LIMIT,
      otherTypes: {
        [STRUCTURED]: CloudEventSchema,
        [BATCHED]: CloudEventBatch,
        '*/*': Type.Unknown({
          description: 'The data of a CloudEvent whose attributes are in `ce-` headers.',
        }),
      },
    },
    answers: {
      202: {
        description:
          'The event and its deliveries are stored. A batch of CloudEvents gets a receipt for each.',
        schema: Type.Union([ReceiptView, ReceiptsView]),
      },
    },
    handle: async (call, services) => publish(call, services, await readEvent(call)),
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
      limit: BATCH_LIMIT,
      otherTypes: { [BATCHED]: CloudEventBatch },
    },
    answers: { 202: { description: 'A receipt for each, in order.', schema: ReceiptsView } },
    handle: async (call, services) => publish(call, services, await readBatch(call)),
  }),
];
