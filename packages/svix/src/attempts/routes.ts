import { type Call, notFound, type Reply, type Services } from '@hooklane/api/host';
import { Name, Strict } from '@hooklane/core';
import { eraseResponse, type Queryable } from '@hooklane/store';
import { type Static, Type } from '@sinclair/typebox';
import { type Application, applicationIn } from '../applications/store.ts';
import { STATUS_FILTER } from '../deliveries/status.ts';
import { endpointIn, findEndpoint, noEndpoint } from '../endpoints/store.ts';
import { listed, ListOf, PAGING, PERIOD } from '../frame/paging.ts';
import { DONE, READING, svixRoute } from '../frame/route.ts';
import { MESSAGE_FILTER, messageIn } from '../messages/store.ts';
import { WITH_CONTENT } from '../messages/view.ts';
import { type Attempt, type AttemptFilter, findAttempt, listAttemptsOf, POSITION } from './store.ts';
import { AttemptView, attemptViews } from './view.ts';

const { Optional } = Type;

const Query = Strict({
  ...PAGING,
  ...PERIOD,
  ...MESSAGE_FILTER,
  ...STATUS_FILTER,
  ...WITH_CONTENT,
  status_code_class: Optional(
    Type.Integer({ enum: [0, 100, 200, 300, 400, 500], description: '0 is no answer.' }),
  ),
  with_msg: Optional(Type.Boolean()),
});

const LIST = { 200: { description: 'Newest first.', schema: ListOf(AttemptView) } };

function list(
  call: Call<never, Static<typeof Query>>,
  services: Services,
  app: Application,
  filter: AttemptFilter,
): Promise<Reply> {
  const { query } = call;
  return listed(query, {
    order: 'descending',
    position: POSITION,
    read: (window) => listAttemptsOf(services.db, app, { ...query, ...filter }, window),
    positionOf: ({ position }) => position,
    bytesOf: ({ bytes }) => (query.with_msg ? bytes : 0),
    show: (attempts) => attemptViews(call, services, attempts, query),
  });
}

async function attemptIn(
  call: Call<'app' | 'message' | 'attempt'>,
  db: Queryable,
): Promise<Attempt & { target: string }> {
  const app = await applicationIn(call, db);
  const attempt = await findAttempt(db, app, await messageIn(call, db, app), call.params.attempt);
  return { ...(attempt ?? notFound('attempt with this id')), target: app.target };
}

export const attemptRoutes = [
  svixRoute({
    ...READING,
    path: '/app/:app/attempt/endpoint/:endpoint',
    summary: "List an endpoint's attempts",
    query: Query,
    answers: LIST,
    async handle(call, services) {
      const { app, endpoint } = await endpointIn(call, services);
      return list(call, services, app, { lane: endpoint.webhook.id });
    },
  }),

  svixRoute({
    ...READING,
    path: '/app/:app/attempt/msg/:message',
    summary: "List a message's attempts",
    query: Strict({ ...Query.properties, endpoint_id: Optional(Name()) }),
    answers: LIST,
    async handle(call, services) {
      const { endpoint_id: name } = call.query;
      const app = await applicationIn(call, services.db);
      const message = await messageIn(call, services.db, app);
      const endpoint =
        name === undefined ? undefined : ((await findEndpoint(services, app, name)) ?? noEndpoint());
      return list(call, services, app, { eventUuid: message.uuid, lane: endpoint?.webhook.id });
    },
  }),

  svixRoute({
    ...READING,
    path: '/app/:app/msg/:message/attempt/:attempt',
    summary: 'Show an attempt',
    answers: { 200: { description: 'The attempt.', schema: AttemptView } },
    async handle(call, services) {
      const [view] = await attemptViews(call, services, [await attemptIn(call, services.db)]);
      return { body: view ?? notFound('attempt with this id') };
    },
  }),

  svixRoute({
    method: 'DELETE',
    path: '/app/:app/msg/:message/attempt/:attempt/content',
    summary: "Erase the receiver's response in an attempt",
    scope: 'manage',
    tenants: true,
    answers: DONE,
    async handle(call, { db, keyring }) {
      const { deliveryUuid, number, target } = await attemptIn(call, db);
      await call.audit({
        action: 'response.erased',
        subject: deliveryUuid,
        target,
        detail: `Attempt ${number}`,
      });
      await eraseResponse(db, keyring, deliveryUuid, number);
      return { status: 204 };
    },
  }),
];
