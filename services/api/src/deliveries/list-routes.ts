import { DELIVERY_STATUSES, Name, OneOf, Strict } from '@hooklane/core';
import { type DeliveryFilter, listDeliveries } from '@hooklane/store';
import { type Static, Type } from '@sinclair/typebox';
import { targetWithin } from '../access/caller.ts';
import { Page } from '../http/hal.ts';
import { dateOf, DEFAULT_LIMIT, Instant, pageOf, paging } from '../http/paging.ts';
import { type Call, type Reply, route } from '../http/route.ts';
import type { Services } from '../services.ts';
import { webhookIn } from '../webhooks/find.ts';
import { DeliveryView, deliveryView } from './view.ts';

const { Optional } = Type;

const Filters = Strict({
  status: Optional(Type.Array(OneOf(DELIVERY_STATUSES))),
  event: Optional(Name({ description: "An event's name or id." })),
  target: Optional(Name()),
  since: Optional(Instant),
  until: Optional(Instant),
  requeuedSince: Optional(
    Type.String({ ...Instant, description: 'Only those retried by hand or replayed since.' }),
  ),
  ...paging('\\d{1,14}-\\d{1,18}'),
});

const DeliveryListView = Page('DeliveryList', { triggeredWebhooks: Type.Array(DeliveryView) });

const LISTS = {
  method: 'GET',
  tag: 'Deliveries',
  scope: 'read',
  tenants: true,
  answers: { 200: { description: 'Newest first.', schema: DeliveryListView } },
} as const;

/** A page of the deliveries that fit both the query and `scope`. */
async function deliveryPage(
  { query, caller, base, url }: Call<never, Static<typeof Filters>>,
  { db, keyring, settings }: Services,
  scope: Partial<DeliveryFilter>,
): Promise<Reply & { body: { _embedded: object; _links: object } }> {
  const { status: statuses, event, cursor, limit = DEFAULT_LIMIT } = query;
  const [time, id] = cursor?.split('-') ?? [];
  const found = await listDeliveries(db, keyring, {
    statuses,
    event,
    tenant: caller.target,
    target: targetWithin(caller, query.target),
    since: dateOf('since', query.since),
    until: dateOf('until', query.until),
    requeuedSince: dateOf('requeuedSince', query.requeuedSince),
    before: id === undefined ? undefined : { createdAt: new Date(Number(time)), id },
    limit: limit + 1,
    ...scope,
  });
  const { items, links } = pageOf(found, limit, url, (last) => `${last.createdAt.getTime()}-${last.id}`);
  const triggeredWebhooks = items.map((delivery) => deliveryView(delivery, settings, base));
  return { body: { _embedded: { triggeredWebhooks }, _links: links } };
}

export const deliveryListRoutes = [
  route({
    ...LISTS,
    path: '/triggered-webhooks',
    summary: 'List deliveries',
    query: Strict({ webhook: Optional(Name({ description: "A webhook's uuid." })), ...Filters.properties }),
    handle: (call, services) => deliveryPage(call, services, { webhook: call.query.webhook }),
  }),

  route({
    ...LISTS,
    path: '/webhooks/:uuid/deliveries',
    summary: "List one webhook's deliveries",
    query: Filters,
    handle: async (call, services) =>
      deliveryPage(call, services, { webhook: (await webhookIn(call, services)).uuid }),
  }),
];
