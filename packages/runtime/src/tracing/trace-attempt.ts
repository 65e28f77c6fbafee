import type { Delivery, Exchange, OutgoingRequest } from '@hooklane/core';
import type { Tracer } from './tracer.ts';

interface Attempt {
  webhook: { uuid: string };
  /** One, or those of a batch. */
  deliveries: Delivery[];
  request: OutgoingRequest;
}

/** Sends within a span, which the request names as its parent. Of the URL, only the host and port are told. */
export async function traceAttempt(
  tracer: Tracer | undefined,
  { webhook, deliveries, request }: Attempt,
  send: () => Promise<Exchange>,
): Promise<Exchange> {
  if (!tracer) return send();
  const { method, url, headers } = request;
  const parents = [...new Set(deliveries.flatMap(({ traceparent }) => traceparent ?? []))];
  const only = deliveries.length === 1 ? deliveries[0] : undefined;
  const span = tracer.start(method, {
    kind: 'client',
    // A span has one parent. Under one that is not sampled, the others' traces would lose their attempt.
    parent: parents.find(isSampled) ?? parents[0],
    links: parents.length > 1 ? parents : [],
    attributes: {
      'http.request.method': method,
      'server.address': url.hostname,
      'server.port': Number(url.port || (url.protocol === 'https:' ? 443 : 80)),
      'hooklane.webhook.uuid': webhook.uuid,
      'hooklane.delivery.count': deliveries.length,
      'hooklane.delivery.uuid': only?.uuid,
      'hooklane.event.id': only?.event.id,
      'hooklane.event.name': only?.event.name,
    },
  });
  // A header that the webhook sets for itself stays.
  if ([undefined, ...parents].includes(headers.traceparent)) headers.traceparent = span.traceparent;

  const exchange = await send();
  const status = exchange.response?.status;
  const failure = exchange.error?.kind ?? (Number(status) >= 400 ? String(status) : undefined);
  span.end({ 'http.response.status_code': status }, failure);
  return exchange;
}

function isSampled(traceparent: string): boolean {
  return (parseInt(traceparent.slice(-2), 16) & 1) === 1;
}
