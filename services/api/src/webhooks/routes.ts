import { deleteWebhook, lockWebhook } from '@hooklane/store';
import { type Route, route } from '../http/route.ts';
import { visibleTo, webhookIn } from './find.ts';
import { DEFINITION, failBacklog, saveWebhook } from './save.ts';
import { WebhookView, webhookView } from './view.ts';

const WEBHOOKS = { tag: 'Webhooks', tenants: true } as const;
const CREATED = { description: 'The new webhook, with its secrets masked.', schema: WebhookView };

const singleRoutes = (path: '/webhooks/:uuid' | '/webhook/:uuid', note = ''): Route[] => [
  route({
    ...WEBHOOKS,
    method: 'GET',
    path,
    summary: `Show a webhook${note}`,
    scope: 'read',
    answers: { 200: { description: 'Its definition, with its secrets masked.', schema: WebhookView } },
    handle: async (call, services) => ({
      body: webhookView(await webhookIn(call, services), call.caller, call.base),
    }),
  }),

  route({
    ...WEBHOOKS,
    method: 'PUT',
    path,
    summary: `Replace a webhook, or create one with this uuid${note}`,
    scope: 'manage',
    body: DEFINITION,
    answers: { 200: { description: 'It was replaced.', schema: WebhookView }, 201: CREATED },
    handle: (call, services) => saveWebhook(call, services, call.json, call.params.uuid),
  }),

  route({
    ...WEBHOOKS,
    method: 'DELETE',
    path,
    summary: `Delete a webhook${note}`,
    scope: 'manage',
    answers: { 204: { description: 'Its outstanding deliveries fail, and its history stays.' } },
    async handle({ params: { uuid }, caller, audit }, services) {
      const lane = await services.db.transaction(async (tx) => {
        const { id, description, subscription } = visibleTo(
          caller,
          await lockWebhook(tx, services.keyring, uuid),
        );
        await deleteWebhook(tx, id);
        await audit(
          { action: 'webhook.deleted', subject: uuid, target: subscription.target, detail: description },
          tx,
        );
        return id;
      });
      await failBacklog(services, lane);
      return { status: 204, log: { webhook: uuid } };
    },
  }),
];

export const webhookRoutes = [
  route({
    ...WEBHOOKS,
    method: 'POST',
    path: '/webhooks',
    summary: 'Create a webhook',
    scope: 'manage',
    body: DEFINITION,
    answers: { 201: CREATED },
    handle: (call, services) => saveWebhook(call, services, call.json),
  }),
  ...singleRoutes('/webhooks/:uuid'),
  ...singleRoutes('/webhook/:uuid', " (the Pact guide's spelling)"),
];
