import { Strict, validated, ValidationError, withoutNulls } from '@hooklane/core';
import { findLaneStatuses, pauseLane, resumeLane, type StoredWebhook } from '@hooklane/store';
import { Type } from '@sinclair/typebox';
import { notFound } from '../http/errors.ts';
import { dateOf, Instant } from '../http/paging.ts';
import { type Reply, route } from '../http/route.ts';
import type { Services } from '../services.ts';
import { webhookIn } from './find.ts';
import { StatusView, statusView } from './status-view.ts';

const LANES = {
  tag: 'Webhooks',
  tenants: true,
  answers: { 200: { description: 'Its pause and its backlog.', schema: StatusView } },
} as const;

const Pause = Strict({
  until: Type.Optional(Type.String({ ...Instant, description: 'Default: until it is resumed.' })),
});

async function statusOf({ id }: StoredWebhook, { db }: Services): Promise<Reply> {
  const status = (await findLaneStatuses(db, [id])).get(id) ?? notFound('webhook with this uuid');
  return { body: statusView(status) };
}

export const laneRoutes = [
  route({
    ...LANES,
    method: 'GET',
    path: '/webhooks/:uuid/status',
    summary: "Show a webhook's health",
    scope: 'read',
    handle: async (call, services) => statusOf(await webhookIn(call, services), services),
  }),

  route({
    ...LANES,
    method: 'POST',
    path: '/webhooks/:uuid/pause',
    summary: "Hold a webhook's deliveries, and keep its events",
    scope: 'manage',
    body: { schema: Pause, optional: true },
    async handle(call, services) {
      const webhook = await webhookIn(call, services);
      const until = dateOf('until', validated(Pause, withoutNulls(JSON.parse(call.json))).until);
      if (until && until <= new Date()) throw new ValidationError({ until: ['must be in the future'] });
      await pauseLane(services.db, webhook.id, until);
      services.waker.wake([webhook.id]);
      await call.audit({
        action: 'webhook.paused',
        subject: webhook.uuid,
        target: webhook.subscription.target,
        detail: until && `until ${until.toISOString()}`,
      });
      return statusOf(webhook, services);
    },
  }),

  route({
    ...LANES,
    method: 'POST',
    path: '/webhooks/:uuid/resume',
    summary: 'End a pause now',
    scope: 'manage',
    async handle(call, services) {
      const webhook = await webhookIn(call, services);
      await resumeLane(services.db, webhook.id);
      services.waker.wake([webhook.id]);
      await call.audit({
        action: 'webhook.resumed',
        subject: webhook.uuid,
        target: webhook.subscription.target,
      });
      return statusOf(webhook, services);
    },
  }),
];
