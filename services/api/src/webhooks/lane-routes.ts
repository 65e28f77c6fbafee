import { findLaneStatuses, resumeLane, type StoredWebhook } from '@hooklane/store';
import { notFound } from '../http/errors.ts';
import { type Reply, route } from '../http/route.ts';
import type { Services } from '../services.ts';
import { webhookIn } from './find.ts';
import { StatusView, statusView } from './status-view.ts';

const LANES = {
  tag: 'Webhooks',
  tenants: true,
  answers: { 200: { description: 'Its pause and its backlog.', schema: StatusView } },
} as const;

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
