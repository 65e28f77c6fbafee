import type { Route } from '../http/route.ts';
import { helpRoutes } from './help-routes.ts';
import { indexRoutes } from './index-routes.ts';
import { labelRoutes } from './label-routes.ts';
import { pactRoutes } from './pact-routes.ts';
import { pacticipantRoutes } from './pacticipant-routes.ts';
import { pactPublishRoutes } from './publish-routes.ts';
import { scopedRoutes } from './scoped-routes.ts';
import { triggeredRoutes } from './triggered-routes.ts';
import { verificationRoutes } from './verification-routes.ts';
import { versionRoutes } from './version-routes.ts';

/** These go before the webhook routes, which would take `/webhooks/consumer/status` for a webhook's status. */
export const PACT_ROUTES: Route[] = [
  ...indexRoutes,
  ...scopedRoutes,
  ...triggeredRoutes,
  ...pactPublishRoutes,
  ...pactRoutes,
  ...verificationRoutes,
  ...pacticipantRoutes,
  ...labelRoutes,
  ...versionRoutes,
  ...helpRoutes,
];
