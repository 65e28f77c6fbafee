import { dateOf, Instant, notFound, Time } from '@hooklane/api/host';
import { ConflictError, EventName, RawJson, Strict, toJson } from '@hooklane/core';
import { listEventTypes, queueTest, retryDelivery, startRun, type StoredWebhook } from '@hooklane/store';
import { Type } from '@sinclair/typebox';
import { type Endpoint, endpointIn } from '../endpoints/store.ts';
import { examplesIn, readTypes } from '../event-types/store.ts';
import { idOf, newId } from '../frame/ids.ts';
import { readInput, refuse } from '../frame/input.ts';
import { changingRoute, MANAGING } from '../frame/route.ts';
import { eventFrom } from '../messages/read.ts';
import { findMessage, type Message, messageIn } from '../messages/store.ts';
import { MessageView, messageView } from '../messages/view.ts';
import { listOfMessage } from './store.ts';

const { Optional } = Type;

const RETRYING = { ...MANAGING, method: 'POST' } as const;

const RecoverIn = Strict({ since: Instant, until: Optional(Instant) }, { title: 'SvixRecoverIn' });
const ExampleIn = Strict(
  { eventType: EventName, exampleIndex: Optional(Type.Integer({ minimum: 0 })) },
  { title: 'SvixExampleIn' },
);

const Task = Strict({
  id: Type.String(),
  status: Type.Literal('running'),
  task: Type.Literal('endpoint.recover'),
  updatedAt: Time,
});

function enabled({ webhook }: Endpoint): StoredWebhook {
  if (!webhook.enabled) throw new ConflictError('The endpoint is disabled: enable it first');
  return webhook;
}

export const retryRoutes = [
  changingRoute({
    ...RETRYING,
    path: '/app/:app/msg/:message/endpoint/:endpoint/resend',
    summary: 'Send a message to an endpoint again',
    answers: { 202: { description: 'It is queued.', schema: Strict({}) } },
    async handle(call, services) {
      const { db, afterwards } = services;
      const { app, endpoint } = await endpointIn(call, services);
      const message = await messageIn(call, db, app);
      const [delivery] = await listOfMessage(db, app, message, endpoint.webhook.id);
      if (!delivery) notFound('delivery of this message to this endpoint');
      if (message.erasedAt)
        throw new ConflictError('Its payload has been erased, so it cannot be sent again');
      const { id } = enabled(endpoint);
      await retryDelivery(db, id, delivery.uuid, false);
      await call.audit({ action: 'delivery.retried', subject: delivery.uuid, target: app.target });
      afterwards(({ waker }) => waker.wake([id]));
      return { status: 202, body: {} };
    },
  }),

  changingRoute({
    ...RETRYING,
    path: '/app/:app/endpoint/:endpoint/recover',
    summary: "Send an endpoint's failed messages again",
    body: { schema: RecoverIn },
    answers: { 202: { description: 'A worker does it in the background.', schema: Task } },
    async handle(call, services) {
      const { app, endpoint } = await endpointIn(call, services);
      const given = readInput(RecoverIn, call.json);
      const [since, until] = [dateOf('since', given.since), dateOf('until', given.until ?? undefined)];
      const webhook = enabled(endpoint);
      const run = await startRun(services.db, webhook, {
        action: 'replay',
        since,
        until,
        statuses: ['failure'],
        reset: true,
        tenant: call.caller.target,
      });
      await call.audit({ action: 'webhook.replayed', subject: webhook.uuid, target: app.target });
      const id = idOf('qtask', BigInt(`0x${run.id.replaceAll('-', '')}`));
      return {
        status: 202,
        body: { id, status: 'running', task: 'endpoint.recover', updatedAt: new Date() },
      };
    },
  }),

  changingRoute({
    ...RETRYING,
    path: '/app/:app/endpoint/:endpoint/send-example',
    summary: "Send an event type's example to one endpoint, as a test",
    body: { schema: ExampleIn },
    answers: { 200: { description: 'It is queued.', schema: MessageView } },
    async handle(call, services) {
      const { db, afterwards } = services;
      const { app, endpoint } = await endpointIn(call, services);
      const { eventType: name, exampleIndex } = readInput(ExampleIn, call.json);
      const examples = examplesIn((await readTypes(db, name))[0]?.schemas);
      if (examples.length === 0)
        examples.push((await listEventTypes(db, name))[0]?.example ?? toJson({ test: true }));
      const example =
        examples[exampleIndex ?? 0] ??
        refuse('exampleIndex', `must be less than ${examples.length}, the number of examples`);
      const event = await eventFrom({ name, payload: new RawJson(example) });

      const [webhook, id] = [enabled(endpoint), newId('msg')];
      await queueTest(db, webhook, 'ping', event, id);
      await call.audit({ action: 'webhook.tested', subject: webhook.uuid, target: app.target });
      afterwards(({ waker }) => waker.wake([webhook.id]));
      return { body: messageView((await findMessage(db, app, id)) as Message, example) };
    },
  }),
];
