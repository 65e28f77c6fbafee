import { ConflictError, DELIVERY_STATUSES, OneOf, Strict, validated, withoutNulls } from '@hooklane/core';
import { type BulkStep, countFitting, type Position, replayStep, retryDelivery } from '@hooklane/store';
import { Type } from '@sinclair/typebox';
import { dateOf, Instant } from '../http/paging.ts';
import { route } from '../http/route.ts';
import { webhookIn } from '../webhooks/find.ts';
import { deliveryIn } from './routes.ts';
import { DeliveryView, deliveryView } from './view.ts';

const { Optional } = Type;

const RETRIES = { method: 'POST', tag: 'Deliveries', scope: 'manage', tenants: true } as const;
const RESET = 'Restarts the window and the retry schedule.';

const Retry = Strict({ reset: Optional(Type.Boolean({ default: false, description: RESET })) });

const Replay = Strict(
  {
    since: Optional(Instant),
    until: Optional(Instant),
    status: Optional(
      Type.Unsafe<string | string[]>({
        type: ['string', 'array'],
        default: 'failure',
        description: `One or more of: ${DELIVERY_STATUSES.join(', ')}.`,
      }),
    ),
    reset: Optional(Type.Boolean({ default: true, description: RESET })),
    dryRun: Optional(Type.Boolean({ description: 'Only counts.' })),
  },
  { title: 'Replay' },
);
const Statuses = Strict({ status: Type.Array(OneOf(DELIVERY_STATUSES), { minItems: 1 }) });
const Count = Strict({ count: Type.Integer() });

const DISABLED = 'The webhook is disabled: enable it first';

export const retryRoutes = [
  route({
    ...RETRIES,
    path: '/triggered-webhooks/:uuid/retry',
    summary: 'Send a delivery again now, under the same id',
    body: { schema: Retry, optional: true },
    answers: { 202: { description: 'The delivery.', schema: DeliveryView } },
    async handle(call, services) {
      const { uuid, kind, webhook } = await deliveryIn(call, services);
      const { reset = false } = validated(Retry, withoutNulls(JSON.parse(call.json)));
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
    path: '/webhooks/:uuid/replay',
    summary: "Send a webhook's deliveries again: by default, its failures",
    body: { schema: Replay, optional: true },
    answers: {
      200: { description: 'How many a replay would queue, for a dry run.', schema: Count },
      202: { description: 'How many were queued.', schema: Count },
    },
    async handle(call, services) {
      const { db, waker } = services;
      const { id, uuid, enabled, subscription } = await webhookIn(call, services);
      const {
        since,
        until,
        status = 'failure',
        reset = true,
        dryRun,
      } = validated(Replay, withoutNulls(JSON.parse(call.json)));
      const filter = {
        lane: id,
        tenant: call.caller.target,
        statuses: validated(Statuses, { status: [...new Set([status].flat())] }).status,
        since: dateOf('since', since),
        until: dateOf('until', until),
      };
      if (dryRun) return { body: { count: await countFitting(db, filter) } };
      if (!enabled) throw new ConflictError(DISABLED);
      let [count, position]: [number, Position | undefined] = [0, undefined];
      do {
        const from: Position | undefined = position;
        const step: BulkStep = await db.transaction((tx) => replayStep(tx, filter, reset, from));
        [count, position] = [count + step.count, step.next];
      } while (position);
      waker.wake([id]);
      await call.audit({
        action: 'deliveries.replayed',
        subject: uuid,
        target: subscription.target,
        detail: `${count} queued`,
      });
      return { status: 202, body: { count }, log: { webhook: uuid } };
    },
  }),
];
