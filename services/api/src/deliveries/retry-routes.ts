import { ConflictError, Strict, validated, withoutNulls } from '@hooklane/core';
import { cancelDelivery, retryDelivery } from '@hooklane/store';
import { Type } from '@sinclair/typebox';
import { route } from '../http/route.ts';
import { deliveryIn } from './routes.ts';
import { DeliveryView, deliveryView } from './view.ts';

const { Optional } = Type;

const RETRIES = { method: 'POST', tag: 'Deliveries', scope: 'manage', tenants: true } as const;
export const RESET = 'Restarts the window and the retry schedule.';

const Retry = Strict({ reset: Optional(Type.Boolean({ default: false, description: RESET })) });

export const DISABLED = 'The webhook is disabled: enable it first';

export const retryRoutes = [
  route({
    ...RETRIES,
    path: '/triggered-webhooks/:uuid/retry',
    summary: 'Send a delivery again now, under the same id',
    body: { schema: Retry, optional: true },
    answers: { 202: { description: 'The delivery.', schema: DeliveryView } },
    async handle(call, services) {
      const { uuid, kind, webhook, erasedAt } = await deliveryIn(call, services);
      const { reset = false } = validated(Retry, withoutNulls(JSON.parse(call.json)));
      if (erasedAt) throw new ConflictError('Its payload has been erased, so it cannot be sent again');
      if (!webhook.request) throw new ConflictError('The webhook has been deleted');
      if (!webhook.enabled && kind !== 'execute') throw new ConflictError(DISABLED);
      await call.audit({ action: 'delivery.retried', subject: uuid, target: webhook.target });
      await retryDelivery(services.db, webhook.id, uuid, reset);
      const body = deliveryView(await deliveryIn(call, services), services.settings, call.base);
      services.waker.wake([webhook.id]);
      return { status: 202, body, log: { deliveryId: uuid } };
    },
  }),

  route({
    ...RETRIES,
    path: '/triggered-webhooks/:uuid/cancel',
    summary: 'Stop trying to send a delivery',
    answers: {
      200: { description: 'It has failed as `cancelled`, and can be retried later.', schema: DeliveryView },
    },
    async handle(call, services) {
      const { uuid, webhook } = await deliveryIn(call, services);
      const cancelled = await cancelDelivery(services.db, webhook.id, uuid);
      if (cancelled) {
        services.waker.wake([webhook.id]);
        await call.audit({ action: 'delivery.cancelled', subject: uuid, target: webhook.target });
      }
      const delivery = await deliveryIn(call, services);
      if (!cancelled && delivery.failureReason !== 'cancelled') {
        const ending = delivery.status === 'success' ? 'succeeded' : 'failed';
        throw new ConflictError(`The delivery has already ${ending}: only a pending one can be cancelled`);
      }
      return { body: deliveryView(delivery, services.settings, call.base), log: { deliveryId: uuid } };
    },
  }),
];
