import { Instant } from '@hooklane/api/host';
import { Strict } from '@hooklane/core';
import { Type } from '@sinclair/typebox';
import { applicationIn } from '../applications/store.ts';
import { endpointIn, findEndpoints } from '../endpoints/store.ts';
import { EndpointView, endpointView } from '../endpoints/view.ts';
import { listed, ListOf, NUMBER, PAGING, PERIOD, queryDate } from '../frame/paging.ts';
import { READING, svixRoute } from '../frame/route.ts';
import { findMessages, MESSAGE_FILTER, messageIn } from '../messages/store.ts';
import { MessageView, messageViews, WITH_CONTENT } from '../messages/view.ts';
import { PROGRESS, progressView, STATUS_FILTER, STATUSES } from './status.ts';
import { countByStatus, listOfEndpoint, listOfMessage, recordsOf, TIME_AND_ID } from './store.ts';

const Stats = Strict(Object.fromEntries(STATUSES.map((status) => [status, Type.Integer()])));

export const deliveryRoutes = [
  svixRoute({
    ...READING,
    path: '/app/:app/endpoint/:endpoint/msg',
    summary: 'List the messages for an endpoint, and how each stands',
    query: Strict({ ...PAGING, ...PERIOD, ...MESSAGE_FILTER, ...STATUS_FILTER, ...WITH_CONTENT }),
    answers: {
      200: {
        description: 'Newest first.',
        schema: ListOf(Strict({ ...MessageView.properties, ...PROGRESS })),
      },
    },
    async handle(call, services) {
      const { db, keyring } = services;
      const { with_content = true, expanded_statuses } = call.query;
      const { app, endpoint } = await endpointIn(call, services);
      return listed(call.query, {
        order: 'descending',
        position: TIME_AND_ID,
        read: (window) => listOfEndpoint(db, app, endpoint.webhook.id, call.query, window),
        positionOf: ({ position }) => position,
        bytesOf: ({ bytes }) => (with_content ? bytes : 0),
        async show(page) {
          const records = await recordsOf(
            db,
            keyring,
            page.map(({ uuid }) => uuid),
          );
          const messages = await findMessages(
            db,
            page.map(({ eventUuid }) => eventUuid),
          );
          const views = await messageViews(db, messages, with_content);
          return page.flatMap(({ uuid, eventUuid }) => {
            const [record, view] = [records.get(uuid), views.get(eventUuid)];
            return record && view ? { ...view, ...progressView(record, expanded_statuses) } : [];
          });
        },
      });
    },
  }),

  svixRoute({
    ...READING,
    path: '/app/:app/msg/:message/endpoint',
    summary: 'List the endpoints for a message, and how each stands',
    query: Strict({ ...PAGING, expanded_statuses: STATUS_FILTER.expanded_statuses }),
    answers: {
      200: {
        description: 'Newest first.',
        schema: ListOf(Strict({ ...EndpointView.properties, ...PROGRESS })),
      },
    },
    async handle(call, services) {
      const { db, keyring } = services;
      const app = await applicationIn(call, db);
      const message = await messageIn(call, db, app);
      return listed(call.query, {
        order: 'descending',
        position: NUMBER,
        read: (window) => listOfMessage(db, app, message, window),
        positionOf: ({ position }) => position,
        async show(page) {
          const records = await recordsOf(
            db,
            keyring,
            page.map(({ uuid }) => uuid),
          );
          const endpoints = await findEndpoints(
            services,
            app,
            page.map(({ lane }) => lane),
          );
          return page.flatMap(({ uuid, lane }) => {
            const [record, endpoint] = [
              records.get(uuid),
              endpoints.find(({ webhook }) => webhook.id === lane),
            ];
            return record && endpoint
              ? { ...endpointView(call, endpoint), ...progressView(record, call.query.expanded_statuses) }
              : [];
          });
        },
      });
    },
  }),

  svixRoute({
    ...READING,
    path: '/app/:app/endpoint/:endpoint/stats',
    summary: "Count an endpoint's messages by status",
    query: Strict({ since: Type.Optional(Instant), until: Type.Optional(Instant) }),
    answers: { 200: { description: 'By default, all that are still stored.', schema: Stats } },
    async handle(call, services) {
      const { app, endpoint } = await endpointIn(call, services);
      const [since, until] = [queryDate('since', call.query.since), queryDate('until', call.query.until)];
      return { body: await countByStatus(services.db, app, endpoint.webhook.id, since, until) };
    },
  }),
];
