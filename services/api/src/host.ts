// What a guest may use of the API, as `@hooklane/api/host`. Nothing here may lead to guests.ts.
export { may, targetWithin } from './access/caller.ts';
export { createPortalLink, LINK_SECONDS, revokePortalLinks } from './access/portal-links.ts';
export { showsResponses } from './deliveries/attempt-view.ts';
export { deliveryUrl, DeliveryView, deliveryView } from './deliveries/view.ts';
export type { Guest, GuestFailures } from './guest.ts';
export { HttpError, notFound, QueryError } from './http/errors.ts';
export {
  HAL,
  JSON_TYPE,
  type Link,
  Links,
  pactTime,
  Page,
  path,
  TEXT,
  TextOrNull,
  Time,
  TimeOrNull,
} from './http/hal.ts';
export { dateOf, Instant, NUMBER_CURSOR, pageOf, paging } from './http/paging.ts';
export { type Answer, type Call, type ParamsOf, type Reply, route, type Route } from './http/route.ts';
export type { Services } from './services.ts';
export { WebhookListView } from './webhooks/list-routes.ts';
export { webhookListLinks } from './webhooks/list-view.ts';
export { DEFINITION, failBacklog, readDefinition, saveWebhook } from './webhooks/save.ts';
export { WebhookView, webhookView } from './webhooks/view.ts';
