import { CloudEventOriginSchema, contextOf, EventSchema, Name, RawJson, Strict } from '@hooklane/core';
import { listDeliveries, listEvents } from '@hooklane/store';
import { Type } from '@sinclair/typebox';
import { targetWithin } from '../access/caller.ts';
import { DeliveryView, deliveryView } from '../deliveries/view.ts';
import { Page } from '../http/hal.ts';
import { DEFAULT_LIMIT, pageOf, paging } from '../http/paging.ts';
import { route } from '../http/route.ts';
import { eraseRoute } from './erase-routes.ts';
import { eventIn, WhichEvent } from './find.ts';
import { nearMissRoute } from './near-miss-routes.ts';
import { EventSummaryView, eventSummaryView } from './view.ts';

const { Optional } = Type;

const EVENTS = { method: 'GET', tag: 'Events', scope: 'read', tenants: true } as const;
const MOST_EMBEDDED = 1000;

const EventView = Strict(
  {
    ...EventSchema.properties,
    ...EventSummaryView.properties,
    cloudEvent: Optional(CloudEventOriginSchema),
    _embedded: Strict({
      triggeredWebhooks: Type.Array(DeliveryView, {
        description: 'Up to 1,000. The link `deliveries` lists all.',
      }),
    }),
  },
  { title: 'Event' },
);

export const eventRoutes = [
  route({
    ...EVENTS,
    path: '/events',
    summary: 'List events',
    query: Strict({
      id: Optional(Name()),
      name: Optional(Name()),
      target: Optional(Name()),
      ...paging('[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}'),
    }),
    answers: {
      200: {
        description: 'Newest first.',
        schema: Page('EventList', { events: Type.Array(EventSummaryView) }),
      },
    },
    async handle({ query, caller, base, url }, { db }) {
      const { id, name, cursor: before, limit = DEFAULT_LIMIT } = query;
      const found = await listEvents(db, {
        id,
        name,
        target: targetWithin(caller, query.target),
        before,
        limit: limit + 1,
      });
      const { items, links } = pageOf(found, limit, url, ({ uuid }) => uuid);
      return {
        body: { _embedded: { events: items.map((event) => eventSummaryView(event, base)) }, _links: links },
      };
    },
  }),

  route({
    ...EVENTS,
    path: '/events/:id',
    summary: 'Show an event with its deliveries',
    query: WhichEvent,
    answers: { 200: { description: 'The event.', schema: EventView } },
    async handle(call, services) {
      const [{ caller, base }, { db, keyring, settings }] = [call, services];
      const event = await eventIn(call, services);
      const filter = { eventUuid: event.uuid, tenant: caller.target, limit: MOST_EMBEDDED };
      const deliveries = await listDeliveries(db, keyring, filter);
      const { _links, ...summary } = eventSummaryView(event, base);
      const list = new URLSearchParams({
        event: event.id,
        ...(event.target !== undefined && { target: event.target }),
      });
      return {
        body: {
          ...summary,
          ...contextOf(event),
          payload: new RawJson(event.payload),
          _embedded: {
            triggeredWebhooks: deliveries.map((delivery) => deliveryView(delivery, settings, base)),
          },
          _links: { ..._links, deliveries: { href: `${base}/triggered-webhooks?${list}` } },
        },
      };
    },
  }),

  nearMissRoute,
  eraseRoute,
];
