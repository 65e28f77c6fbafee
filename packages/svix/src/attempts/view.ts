import { type Call, may, type Services, showsResponses, Time } from '@hooklane/api/host';
import { safeTranscript, safeUrl, Strict } from '@hooklane/core';
import { type AttemptRecord, listAttempts, RESPONSE_ERASED } from '@hooklane/store';
import { Type } from '@sinclair/typebox';
import { STATUS, statusView } from '../deliveries/status.ts';
import { recordsOf } from '../deliveries/store.ts';
import { findMessages } from '../messages/store.ts';
import { MessageView, messageViews } from '../messages/view.ts';
import { type Attempt, attemptId } from './store.ts';

export const AttemptView = Strict(
  {
    id: Type.String(),
    msgId: Type.String(),
    endpointId: Type.String(),
    url: Type.String(),
    response: Type.String({
      description: "The receiver's body where responses are shown, or why there was none.",
    }),
    responseStatusCode: Type.Integer({ description: '0 if there was no answer.' }),
    responseDurationMs: Type.Integer(),
    ...STATUS,
    triggerType: Type.Integer({ description: '0 if it was scheduled, and 1 if somebody asked for it.' }),
    timestamp: Time,
    msg: Type.Optional(MessageView),
  },
  { title: 'SvixAttempt' },
);

function responseOf({ erased, response, errorMessage }: AttemptRecord, { settings }: Services): string {
  if (erased || response?.note === RESPONSE_ERASED) return 'EXPUNGED';
  if (!response) return errorMessage ?? '';
  return showsResponses(settings) ? response.body : '';
}

export async function attemptViews(
  { caller }: Call<never>,
  services: Services,
  attempts: Attempt[],
  { with_content = true, with_msg = false } = {},
): Promise<object[]> {
  const { db, keyring } = services;
  const deliveries = await recordsOf(
    db,
    keyring,
    attempts.map(({ deliveryUuid }) => deliveryUuid),
  );
  const messages = with_msg
    ? await findMessages(
        db,
        attempts.map(({ eventUuid }) => eventUuid),
      )
    : [];
  const views = await messageViews(db, messages, with_content);
  const manages = may(caller, 'manage');

  const shown = new Map<Attempt, object>();
  for (const delivery of deliveries.values()) {
    const own = attempts.filter(({ deliveryUuid }) => deliveryUuid === delivery.uuid);
    const records = await listAttempts(db, keyring, {
      ...delivery,
      attemptsMade: Math.max(...own.map(({ number }) => number)),
    });
    for (const attempt of own) {
      const record = records.find(({ number }) => number === attempt.number);
      const url = record?.request?.url ?? delivery.webhook.request?.url ?? '';
      shown.set(attempt, {
        id: attemptId(attempt),
        msgId: delivery.eventId,
        endpointId: delivery.webhook.uuid,
        url: manages ? url : safeUrl(url),
        response:
          record && with_content
            ? responseOf(manages ? record : { ...record, ...safeTranscript(record) }, services)
            : '',
        responseStatusCode: attempt.statusCode ?? 0,
        responseDurationMs: attempt.durationMs,
        ...statusView(attempt.success ? 'success' : 'fail'),
        triggerType: Number(attempt.manual),
        timestamp: attempt.startedAt,
        msg: views.get(attempt.eventUuid),
      });
    }
  }
  return attempts.flatMap((attempt) => shown.get(attempt) ?? []);
}
