import type { Guest } from '@hooklane/api/host';
import { helpRoutes } from './api/help-routes.ts';
import { indexRoutes } from './api/index-routes.ts';
import { labelRoutes } from './api/label-routes.ts';
import { pactRoutes } from './api/pact-routes.ts';
import { pacticipantRoutes } from './api/pacticipant-routes.ts';
import { pactPublishRoutes } from './api/publish-routes.ts';
import { scopedRoutes } from './api/scoped-routes.ts';
import { triggeredRoutes } from './api/triggered-routes.ts';
import { verificationRoutes } from './api/verification-routes.ts';
import { versionRoutes } from './api/version-routes.ts';
import { checkParties, pactSample } from './hooks.ts';
import { pacticipantRegistry } from './registry.ts';

export const pact: Guest = {
  routes: [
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
  ],
  registry: pacticipantRegistry,
  checkSubscription: checkParties,
  sampleEvent: pactSample,
};
