import { randomUUID } from 'node:crypto';
import { messageOf, toJson } from '@hooklane/core';
import { traceRequest } from '@hooklane/runtime';
import { isOutage } from '@hooklane/store';
import type { Request, Response } from 'express';
import { failuresAt } from '../guest.ts';
import type { Services } from '../services.ts';
import { baseOf } from './base.ts';
import { failureOf, failureReply } from './errors.ts';
import { HAL } from './hal.ts';
import type { Reply, Route } from './route.ts';

/** Answers with what `work` gives or throws, and then logs and counts the request. */
export async function respond(
  services: Services,
  route: Pick<Route, 'path' | 'quiet'>,
  request: Request,
  response: Response,
  work: () => Promise<Reply>,
): Promise<void> {
  const { logger, metrics, postgresFaults } = services;
  const startedAt = performance.now();
  const given = request.headers['x-request-id'];
  const requestId = typeof given === 'string' && /^[\w.:=-]{1,128}$/.test(given) ? given : randomUUID();

  traceRequest(services.tracer, route.path, request, response);
  const reply = await work().catch((error: unknown) => {
    const known = failureOf(error);
    if (isOutage(error)) postgresFaults.failed(error);
    else if (!known)
      logger.error('A request failed', { requestId, error: messageOf(error), stack: (error as Error).stack });
    const failure = known ?? {
      status: 500,
      message: `Something went wrong in Hooklane: its log has more under ${requestId}`,
    };
    return (
      failuresAt(request.path, services.guests)?.reply(failure) ??
      failureReply(failure, request.headers.accept, baseOf(request, services), request.path)
    );
  });
  const { status = 200, body, type = HAL } = reply;
  if (status === 202) postgresFaults.recovered(); // Something has just been stored.
  const text = body === undefined || typeof body === 'string' ? body : toJson(body);
  response.writeHead(status, {
    'cache-control': 'no-store',
    'x-content-type-options': 'nosniff',
    'x-request-id': requestId,
    ...(text !== undefined && { 'content-type': type, 'content-length': Buffer.byteLength(text) }),
    ...reply.headers,
  });
  response.end(text);

  const { method } = request;
  const durationMs = performance.now() - startedAt;
  metrics.requests.inc({ method, route: route.path, status });
  metrics.requestSeconds.observe({ route: route.path }, durationMs / 1000);
  // An outage is logged once, not once for each request. The path and query are left out: they may hold anything.
  const level = route.quiet || status === 503 || (method === 'GET' && status < 400) ? 'debug' : 'info';
  if (!logger.isLevelEnabled(level)) return;
  const message = `${method} ${route.path}`;
  logger.log({ level, message, status, durationMs: Math.round(durationMs), requestId, ...reply.log });
}
