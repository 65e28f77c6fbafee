import { Type } from '@sinclair/typebox';
import { auditRoutes } from './access/audit-routes.ts';
import { keyRoutes } from './access/key-routes.ts';
import { portalRoutes } from './access/portal-routes.ts';
import { bulkRoutes } from './deliveries/bulk-routes.ts';
import { deliveryListRoutes } from './deliveries/list-routes.ts';
import { retryRoutes } from './deliveries/retry-routes.ts';
import { deliveryRoutes } from './deliveries/routes.ts';
import { runRoutes } from './deliveries/run-routes.ts';
import { publishRoutes } from './events/publish-routes.ts';
import { eventRoutes } from './events/routes.ts';
import { eventTypeRoutes } from './events/type-routes.ts';
import { GUESTS } from './guests.ts';
import { JSON_TYPE } from './http/hal.ts';
import { type Route, route } from './http/route.ts';
import { openApiDocument } from './openapi/document.ts';
import { healthRoutes } from './operations/health-routes.ts';
import { statsRoutes } from './operations/stats-routes.ts';
import { laneRoutes } from './webhooks/lane-routes.ts';
import { webhookListRoutes } from './webhooks/list-routes.ts';
import { previewRoutes } from './webhooks/preview-routes.ts';
import { webhookRoutes } from './webhooks/routes.ts';
import { secretRoutes } from './webhooks/secret-routes.ts';
import { testRoutes } from './webhooks/test-routes.ts';

let document: string | undefined;

/** Every route, in the order that they are tried. Publishing is the busiest, so it comes first. */
export const ROUTES: Route[] = [
  ...publishRoutes,
  ...eventRoutes,
  ...eventTypeRoutes,
  // Before the webhook routes, which would take a guest's `/webhooks/consumer/status` for a webhook's status.
  ...GUESTS.flatMap(({ routes }) => routes),
  ...webhookListRoutes,
  ...previewRoutes,
  ...testRoutes,
  ...webhookRoutes,
  ...laneRoutes,
  ...secretRoutes,
  ...deliveryListRoutes,
  ...deliveryRoutes,
  ...retryRoutes,
  ...bulkRoutes,
  ...runRoutes,
  ...keyRoutes,
  ...portalRoutes,
  ...auditRoutes,
  ...statsRoutes,
  ...healthRoutes,
  route({
    method: 'GET',
    path: '/openapi.json',
    tag: 'Operations',
    summary: 'Describe this API',
    scope: 'public',
    answers: {
      200: { description: 'OpenAPI 3.1.', type: JSON_TYPE, schema: Type.Object({ openapi: Type.String() }) },
    },
    handle: () => ({ type: JSON_TYPE, body: (document ??= JSON.stringify(openApiDocument(ROUTES))) }),
  }),
];
