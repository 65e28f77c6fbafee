// Svix's API as a translation: an application is a target, an endpoint a webhook, and a message an event.
import type { Guest } from '@hooklane/api/host';
import { applicationRoutes } from './applications/routes.ts';
import { attemptRoutes } from './attempts/routes.ts';
import { deliveryRoutes } from './deliveries/routes.ts';
import { retryRoutes } from './deliveries/retry-routes.ts';
import { headerRoutes } from './endpoints/header-routes.ts';
import { endpointRoutes } from './endpoints/routes.ts';
import { secretRoutes } from './endpoints/secret-routes.ts';
import { eventTypeRoutes } from './event-types/routes.ts';
import { failures } from './frame/failures.ts';
import { messageRoutes } from './messages/routes.ts';
import { serviceRoutes } from './service-routes.ts';

export const svix: Guest = {
  routes: [
    ...messageRoutes,
    ...applicationRoutes,
    ...endpointRoutes,
    ...headerRoutes,
    ...secretRoutes,
    ...deliveryRoutes,
    ...retryRoutes,
    ...attemptRoutes,
    ...eventTypeRoutes,
    ...serviceRoutes,
  ],
  failures,
};
