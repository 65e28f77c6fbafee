// What a guest may use of the API, as `@hooklane/api/host`. Nothing here may lead to guests.ts.
export type { Guest } from './guest.ts';
export { deliveryUrl, DeliveryView, deliveryView } from './deliveries/view.ts';
export { HttpError, notFound } from './http/errors.ts';
export { HAL, type Link, Links, pactTime, Page, path, TEXT, Time } from './http/hal.ts';
export { NUMBER_CURSOR, pageOf, paging } from './http/paging.ts';
export { type Call, type Reply, route, type Route } from './http/route.ts';
export type { Services } from './services.ts';
export { WebhookListView } from './webhooks/list-routes.ts';
export { webhookListLinks } from './webhooks/list-view.ts';
export { DEFINITION, failBacklog, saveWebhook } from './webhooks/save.ts';
export { WebhookView } from './webhooks/view.ts';
