import type { Tracer } from './tracer.ts';

const SYSTEMS = { 'hooklane-events': 'bullmq', hooklane_outbox: 'postgresql', CloudEvent: 'cloudevents' };

export interface Intake {
  /** What to store with the event. */
  traceparent?: string;
  end(outcome: { id: string; duplicate: boolean; deliveries: number } | 'refused' | 'not_stored'): void;
}

/** A span for taking in an event that brings its own trace context. Without a tracer, that is passed on as it is. */
export function traceIntake(
  tracer: Tracer | undefined,
  from: keyof typeof SYSTEMS,
  parent: string | undefined,
  links?: string[],
): Intake {
  const span = tracer?.start(`process ${from}`, {
    kind: 'consumer',
    parent,
    links,
    attributes: { 'messaging.system': SYSTEMS[from], 'messaging.operation.type': 'process' },
  });
  return {
    traceparent: span?.traceparent ?? parent,
    end(outcome) {
      if (typeof outcome === 'string') return span?.end({}, outcome);
      span?.end({
        'hooklane.event.id': outcome.id,
        'hooklane.event.duplicate': outcome.duplicate,
        'hooklane.delivery.count': outcome.deliveries,
      });
    },
  };
}
