import { LIMITS, Strict } from '@hooklane/core';
import { erasePayload } from '@hooklane/store';
import { applicationFrom } from '../applications/change.ts';
import { applicationIn, findApplication, visibleTo } from '../applications/store.ts';
import { listed, ListOf, PAGING, PERIOD } from '../frame/paging.ts';
import { DONE, svixRoute } from '../frame/route.ts';
import { publishMessage } from './publish.ts';
import { MessageIn, readMessage } from './read.ts';
import { listMessages, MESSAGE_FILTER, messageIn } from './store.ts';
import { MessageView, messageView, messageViews, storedView, WITH_CONTENT } from './view.ts';

// A portal link sees a message only through the endpoints that it was sent to.
const READING = { method: 'GET', scope: 'read', tenants: true } as const;

export const messageRoutes = [
  svixRoute({
    method: 'POST',
    path: '/app/:app/msg',
    summary: 'Send a message',
    scope: 'publish',
    tenants: true,
    query: Strict(WITH_CONTENT),
    body: { schema: MessageIn, limit: { bytes: LIMITS.eventBytes, of: 'message' } },
    answers: { 202: { description: 'It and its deliveries are stored.', schema: MessageView } },
    async handle(call, services) {
      const { db } = services;
      const given = await readMessage(call.json);
      const found = await findApplication(db, call.params.app);
      const app = found
        ? visibleTo(call.caller, found)
        : await db.transaction((tx) => applicationFrom(call, tx));
      const { message, isNew } = await publishMessage(call, services, app, given);
      const { with_content = true } = call.query;
      const body =
        isNew && with_content
          ? messageView(message, given.event.payload)
          : await storedView(db, message, with_content);
      return { status: 202, body, log: { eventId: message.id } };
    },
  }),

  svixRoute({
    ...READING,
    path: '/app/:app/msg',
    summary: "List an application's messages",
    query: Strict({ ...PAGING, ...PERIOD, ...MESSAGE_FILTER, ...WITH_CONTENT }),
    answers: { 200: { description: 'Newest first.', schema: ListOf(MessageView) } },
    async handle(call, { db }) {
      const app = await applicationIn(call, db);
      const { with_content = true } = call.query;
      return listed(call.query, {
        order: 'descending',
        position: /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/,
        read: (window) => listMessages(db, app, call.query, window),
        positionOf: ({ uuid }) => uuid,
        bytesOf: ({ bytes }) => (with_content ? bytes : 0),
        show: async (messages) => [...(await messageViews(db, messages, with_content)).values()],
      });
    },
  }),

  svixRoute({
    ...READING,
    path: '/app/:app/msg/:message',
    summary: 'Show a message',
    query: Strict(WITH_CONTENT),
    answers: { 200: { description: 'The message.', schema: MessageView } },
    async handle(call, { db }) {
      const message = await messageIn(call, db, await applicationIn(call, db));
      return { body: await storedView(db, message, call.query.with_content ?? true) };
    },
  }),

  svixRoute({
    method: 'DELETE',
    path: '/app/:app/msg/:message/content',
    summary: "Erase a message's payload",
    scope: 'manage',
    tenants: true,
    answers: DONE,
    async handle(call, { db, waker }) {
      const { uuid, id, target } = await messageIn(call, db, await applicationIn(call, db));
      await call.audit({ action: 'event.erased', subject: id, target });
      waker.wake(await erasePayload(db, uuid));
      return { status: 204 };
    },
  }),
];
