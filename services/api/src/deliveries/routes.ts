import { RawJson, Strict } from '@hooklane/core';
import { type DeliveryRecord, findDelivery, findEvent, listAttempts } from '@hooklane/store';
import { Type } from '@sinclair/typebox';
import { Erased } from '../events/view.ts';
import { notFound } from '../http/errors.ts';
import { TEXT } from '../http/hal.ts';
import { type Call, route } from '../http/route.ts';
import type { Services } from '../services.ts';
import { AttemptView, attemptView } from './attempt-view.ts';
import { attemptLog, unattemptedLog } from './logs-view.ts';
import { DeliveryView, deliveryView } from './view.ts';

const DELIVERIES = { method: 'GET', tag: 'Deliveries', scope: 'read', tenants: true } as const;

const DetailView = Strict(
  {
    ...DeliveryView.properties,
    payload: Type.Unknown({ description: "The event's payload, with its key order and digits." }),
    erased: Erased,
    attempts: Type.Array(AttemptView, { description: 'The latest 250, oldest first.' }),
  },
  { title: 'DeliveryDetail' },
);

export async function deliveryIn(
  { params, caller }: Call<'uuid'>,
  { db, keyring }: Services,
): Promise<DeliveryRecord> {
  return (await findDelivery(db, keyring, params.uuid, caller.target)) ?? notFound('delivery with this uuid');
}

export const deliveryRoutes = [
  route({
    ...DELIVERIES,
    path: '/triggered-webhooks/:uuid',
    summary: 'Show a delivery with its payload and attempts',
    answers: { 200: { description: 'The delivery.', schema: DetailView } },
    async handle(call, services) {
      const { db, keyring, settings } = services;
      const delivery = await deliveryIn(call, services);
      const [event, attempts] = await Promise.all([
        findEvent(db, delivery.eventId, delivery.target ?? ''),
        listAttempts(db, keyring, delivery),
      ]);
      return {
        body: {
          ...deliveryView(delivery, settings, call.base),
          payload: new RawJson((event ?? notFound('delivery with this uuid')).payload),
          erased: delivery.erasedAt && true,
          attempts: attempts.map((attempt) => attemptView(attempt, settings, call.caller)),
        },
      };
    },
  }),

  route({
    ...DELIVERIES,
    path: '/triggered-webhooks/:uuid/logs',
    summary: "Show a delivery's attempts as text",
    answers: { 200: { description: 'The log of each attempt.', type: TEXT } },
    async handle(call, services) {
      const delivery = await deliveryIn(call, services);
      const attempts = await listAttempts(services.db, services.keyring, delivery);
      const logs = attempts.map((attempt) => attemptLog(delivery, attempt, services.settings, call.base));
      return { type: TEXT, body: logs.join('\n') || unattemptedLog(delivery) };
    },
  }),
];
