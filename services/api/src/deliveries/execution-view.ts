import { RawJson, readJson, Strict } from '@hooklane/core';
import type { Settings } from '@hooklane/runtime';
import type { AttemptRecord, DeliveryRecord } from '@hooklane/store';
import { Type } from '@sinclair/typebox';
import { Links } from '../http/hal.ts';
import { Headers, showsResponses } from './attempt-view.ts';
import { attemptLog, hiddenNotice, unattemptedLog } from './logs-view.ts';

const { Optional } = Type;

const Body = Optional(Type.Unknown({ description: 'Parsed if it is JSON.' }));

export const ExecutionView = Strict(
  {
    success: Type.Boolean(),
    request: Optional(
      Strict({ headers: Headers, body: Body, url: Type.String({ description: 'Path and query.' }) }),
    ),
    response: Optional(Strict({ status: Type.Integer(), headers: Headers, body: Body })),
    error: Optional(Strict({ message: Type.String() })),
    message: Optional(Type.String({ description: 'Why there is no response or error here.' })),
    logs: Type.String(),
    _links: Links,
  },
  { title: 'Execution' },
);

/** The result of a test, as the Pact Broker gives it. */
export function executionView(
  delivery: DeliveryRecord,
  attempt: AttemptRecord | undefined,
  settings: Settings,
  base: string,
): object {
  const { request, response } = attempt ?? {};
  const answer = response
    ? { response: { status: response.status, headers: response.headers, body: parsed(response.body) } }
    : { error: { message: delivery.errorMessage } };
  return {
    request: request && {
      headers: request.headers,
      body: request.body && parsed(request.body),
      url: request.url.replace(/^\w+:\/\/[^/]*/, ''),
    },
    ...(showsResponses(settings) ? answer : { message: hiddenNotice(base) }),
    logs: attempt ? attemptLog(delivery, attempt, settings, base) : unattemptedLog(delivery),
    success: delivery.status === 'success',
  };
}

function parsed(body: string): RawJson | string {
  try {
    return new RawJson(readJson(body));
  } catch {
    return body;
  }
}
