import { Strict } from '@hooklane/core';
import { findNearWebhooks, listDeliveries, listWebhooks } from '@hooklane/store';
import { Type } from '@sinclair/typebox';
import { route } from '../http/route.ts';
import { webhookName } from '../webhooks/view.ts';
import { eventIn, WhichEvent } from './find.ts';
import { rankMisses } from './near-misses.ts';

const MOST_EXAMINED = 200;
const MOST_SHOWN = 5;

const NearMissView = Strict(
  {
    webhookUuid: Type.String(),
    description: Type.String(),
    matchesNow: Type.Boolean({ description: 'A replay with `missing` would send it the event.' }),
    reasons: Type.Array(Type.String(), { description: 'All that stands in the way, as sentences.' }),
  },
  { title: 'NearMiss' },
);

export const nearMissRoute = route({
  method: 'GET',
  path: '/events/:id/near-misses',
  tag: 'Events',
  summary: 'Show the webhooks that came nearest to getting an event, and why each did not',
  scope: 'read',
  tenants: true,
  query: WhichEvent,
  answers: {
    200: {
      description: `Up to ${MOST_SHOWN}, nearest first, judged as they are now. None for a test.`,
      schema: Strict({ nearMisses: Type.Array(NearMissView) }),
    },
  },
  async handle(call, services) {
    const { db, keyring } = services;
    const event = await eventIn(call, services);
    if (event.test) return { body: { nearMisses: [] } };
    const ids = await findNearWebhooks(db, event, { tenant: call.caller.target, limit: MOST_EXAMINED });
    const [webhooks, deliveries] = await Promise.all([
      listWebhooks(db, keyring, { ids, limit: ids.length }),
      listDeliveries(db, keyring, { eventUuid: event.uuid, limit: 1000 }),
    ]);
    const served = new Set(deliveries.map(({ webhook }) => webhook.id));
    const nearMisses = rankMisses(
      webhooks.filter(({ id }) => !served.has(id)),
      event,
    )
      .slice(0, MOST_SHOWN)
      .map(({ webhook, ...miss }) => ({
        webhookUuid: webhook.uuid,
        description: webhookName(webhook),
        ...miss,
      }));
    return { body: { nearMisses } };
  },
});
