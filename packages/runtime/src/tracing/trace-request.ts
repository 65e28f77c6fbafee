import type { IncomingMessage, ServerResponse } from 'node:http';
import { validTraceparent } from '@hooklane/core';
import type { Tracer } from './tracer.ts';

/**
 * Gives a request a span, and makes that its `traceparent` header, which routes store with their events.
 * A read only gets one as part of its caller's trace, since probes and dashboards poll.
 */
export function traceRequest(
  tracer: Tracer | undefined,
  route: string,
  request: IncomingMessage,
  response: ServerResponse,
): void {
  if (!tracer) return;
  const { method, headers } = request;
  const parent = validTraceparent(headers.traceparent);
  if (!parent && (method === 'GET' || method === 'HEAD')) return;
  const attributes = { 'http.request.method': method, 'http.route': route };
  const span = tracer.start(`${method} ${route}`, { kind: 'server', parent, attributes });
  headers.traceparent = span.traceparent;
  response.once('close', () => {
    const status = response.headersSent ? response.statusCode : undefined;
    const failure = status === undefined ? 'aborted' : status >= 500 ? String(status) : undefined;
    span.end({ 'http.response.status_code': status }, failure);
  });
}
