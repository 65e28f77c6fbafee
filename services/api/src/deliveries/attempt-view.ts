import { ERROR_KINDS, mayShowResponses, safeTranscript, Strict } from '@hooklane/core';
import type { Settings } from '@hooklane/runtime';
import type { AttemptRecord } from '@hooklane/store';
import { type Static, Type } from '@sinclair/typebox';
import { type Caller, may } from '../access/caller.ts';
import { OneOfOrNull, TextOrNull, Time } from '../http/hal.ts';

const { Optional } = Type;

export const Headers = Type.Unsafe<Record<string, string>>({
  type: 'object',
  additionalProperties: Type.String(),
});
const Note = Optional(Type.String({ description: 'Why the body is not whole.' }));

export const RequestView = Strict(
  { method: Type.String(), url: Type.String(), headers: Headers, body: Optional(Type.String()), note: Note },
  { title: 'SentRequest', description: 'With its secrets masked.' },
);

const ResponseView = Strict(
  {
    status: Type.Integer(),
    reason: Type.String(),
    httpVersion: Type.String(),
    headers: Headers,
    body: Type.String(),
    note: Note,
  },
  { title: 'ReceivedResponse' },
);

export const AttemptView = Strict(
  {
    number: Type.Integer(),
    startedAt: Time,
    durationMs: Type.Integer(),
    success: Type.Boolean(),
    statusCode: Type.Unsafe<number | null>({ type: ['integer', 'null'] }),
    errorKind: OneOfOrNull(ERROR_KINDS),
    errorMessage: TextOrNull,
    request: Optional(RequestView),
    response: Optional(ResponseView),
    responseHidden: Optional(Type.String({ description: 'Why the response is not shown.' })),
    erased: Optional(Type.Boolean({ description: 'Its request and response went with the payload.' })),
  },
  { title: 'Attempt' },
);

export function showsResponses({ showResponses, hostWhitelist }: Settings): boolean {
  return mayShowResponses(showResponses, hostWhitelist);
}

export function attemptView(
  attempt: AttemptRecord,
  settings: Settings,
  caller: Caller,
): Static<typeof AttemptView> {
  const { number, durationMs } = attempt;
  const { request, response } = may(caller, 'manage') ? attempt : safeTranscript(attempt);
  const hidden = response && !showsResponses(settings);
  return {
    number,
    startedAt: attempt.startedAt.toISOString(),
    durationMs,
    success: attempt.outcome === 'success',
    statusCode: attempt.statusCode ?? null,
    errorKind: attempt.errorKind ?? null,
    errorMessage: attempt.errorMessage ?? null,
    request,
    response: hidden ? undefined : response,
    responseHidden: hidden
      ? 'Responses are not shown. To see them, set HOOKLANE_HOST_WHITELIST, or HOOKLANE_SHOW_RESPONSES=always.'
      : undefined,
    erased: attempt.erased || undefined,
  };
}
