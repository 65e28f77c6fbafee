import {
  conforms,
  EventSchema,
  Faults,
  isObject,
  LIMITS,
  type NewEvent,
  newWebhookUuid,
  PING,
  validTraceparent,
  withoutNulls,
} from '@hooklane/core';
import {
  createWebhook,
  type DeliveryRecord,
  findDelivery,
  listAttempts,
  queueTest,
  removeTransientWebhooks,
  type StoredWebhook,
} from '@hooklane/store';
import { Type } from '@sinclair/typebox';
import { ExecutionView, executionView } from '../deliveries/execution-view.ts';
import { DeliveryView, deliveryUrl, deliveryView } from '../deliveries/view.ts';
import { notFound } from '../http/errors.ts';
import { type Call, type Reply, route } from '../http/route.ts';
import type { Services } from '../services.ts';
import { webhookIn } from './find.ts';
import { awaitTest } from './run-test.ts';
import { givenEvent, sampleEvent } from './sample-event.ts';
import { DEFINITION, readDefinition } from './save.ts';
import { webhookUrl } from './view.ts';

const TESTS = { method: 'POST', tag: 'Tests', scope: 'manage', tenants: true } as const;
const EXECUTED = {
  200: { description: 'What was sent and answered, also if it failed.', schema: ExecutionView },
};

/** Other members are ignored, as the Pact Broker ignores the whole body. */
const Flags = Type.Object({ silent: Type.Optional(Type.Boolean()), secure: Type.Optional(Type.Boolean()) });
const ExecuteOptions = Type.Object(
  { event: Type.Optional(EventSchema), ...Flags.properties },
  { title: 'ExecuteOptions' },
);

async function startTest(
  call: Call<never>,
  { db, waker }: Services,
  webhook: StoredWebhook,
  kind: 'ping' | 'execute',
  event: NewEvent,
): Promise<string> {
  const traceparent = validTraceparent(call.header('traceparent'));
  const uuid = await db.transaction(async (tx) => {
    await call.audit(
      { action: 'webhook.tested', subject: webhook.uuid, target: webhook.subscription.target },
      tx,
    );
    return queueTest(tx, webhook, kind, { ...event, traceparent });
  });
  waker.wake([webhook.id]);
  return uuid;
}

async function deliveryOf({ db, keyring }: Services, uuid: string): Promise<DeliveryRecord> {
  return (await findDelivery(db, keyring, uuid)) ?? notFound('record of the test');
}

async function execute(
  call: Call<never>,
  services: Services,
  webhook: StoredWebhook,
  event: NewEvent,
  saved: boolean,
): Promise<Reply> {
  const { base, url } = call;
  const uuid = await startTest(call, services, webhook, 'execute', event);
  await awaitTest(services, uuid);
  const delivery = await deliveryOf(services, uuid);
  const attempts = await listAttempts(services.db, services.keyring, delivery);
  const _links = {
    webhook: saved ? { href: webhookUrl(base, webhook.uuid) } : undefined,
    delivery: saved ? { href: deliveryUrl(base, uuid) } : undefined,
    'try-again': { title: 'Execute the webhook again', href: url },
  };
  return {
    body: { ...executionView(delivery, attempts[0], services.settings, base), _links },
    log: { webhook: webhook.uuid, deliveryId: uuid },
  };
}

export const testRoutes = [
  route({
    ...TESTS,
    path: '/webhooks/:uuid/ping',
    summary: 'Queue a ping, which gets one attempt',
    answers: { 202: { description: 'The delivery.', schema: DeliveryView } },
    async handle(call, services) {
      const webhook = await webhookIn(call, services);
      const uuid = await startTest(call, services, webhook, 'ping', PING);
      return {
        status: 202,
        headers: { location: deliveryUrl(call.base, uuid) },
        body: deliveryView(await deliveryOf(services, uuid), services.settings, call.base),
        log: { webhook: webhook.uuid, deliveryId: uuid },
      };
    },
  }),

  route({
    ...TESTS,
    path: '/webhooks/:uuid/execute',
    summary: 'Send one test request, and wait for its answer',
    body: { schema: ExecuteOptions, optional: true, limit: { bytes: LIMITS.eventBytes, of: 'event' } },
    answers: EXECUTED,
    async handle(call, services) {
      const webhook = await webhookIn(call, services);
      const faults = new Faults();
      const given = givenEvent(call, faults);
      const options = withoutNulls<unknown>(JSON.parse(call.json));
      const flags = isObject(options) && conforms(Flags, options, faults) ? options : {};
      faults.throwIfAny();
      const event = given ?? (await sampleEvent(call, services, webhook));
      const { silent = event.silent, secure = event.secure } = flags;
      return execute(call, services, webhook, { ...event, silent, secure }, true);
    },
  }),

  route({
    ...TESTS,
    path: '/webhooks/execute',
    summary: 'Send one test request for a definition, without saving it',
    body: DEFINITION,
    answers: EXECUTED,
    async handle(call, services) {
      const { db, keyring } = services;
      const definition = await readDefinition(call, services, call.json);
      const event = await sampleEvent(call, services, definition);
      const webhook = await db.transaction((tx) =>
        createWebhook(tx, keyring, { ...definition, uuid: newWebhookUuid() }, { transient: true }),
      );
      try {
        return await execute(call, services, webhook, event, false);
      } finally {
        await removeTransientWebhooks(db, webhook.id);
      }
    },
  }),
];
