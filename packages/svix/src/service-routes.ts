import { createPortalLink, HttpError, LINK_SECONDS, revokePortalLinks } from '@hooklane/api/host';
import { OneOf, Strict } from '@hooklane/core';
import { Type } from '@sinclair/typebox';
import { applicationFrom, ApplicationIfMissing } from './applications/change.ts';
import { findApplication, visibleTo } from './applications/store.ts';
import { type Given, readInput, refuse } from './frame/input.ts';
import { changingRoute, DONE, svixRoute } from './frame/route.ts';

const { Optional } = Type;

const CAPABILITIES = [
  'ViewBase',
  'ViewEndpointSecret',
  'ManageEndpointSecret',
  'ManageTransformations',
  'CreateAttempts',
  'ManageEndpoint',
] as const;

const PortalAccessIn = Strict(
  {
    application: Optional(ApplicationIfMissing),
    expiry: Optional(Type.Integer({ minimum: 1, maximum: LINK_SECONDS.most, default: LINK_SECONDS.most })),
    readOnly: Optional(Type.Boolean()),
    capabilities: Optional(
      Type.Array(OneOf(CAPABILITIES), { description: 'Either ViewBase alone, or all.' }),
    ),
  },
  { title: 'SvixPortalAccessIn' },
);

/** A link can do all or only read. Giving it more than was asked for would be worse than refusing. */
function isReadOnly({ readOnly, capabilities }: Given<typeof PortalAccessIn>): boolean {
  if (readOnly || !capabilities?.length) return readOnly ?? false;
  if (capabilities.every((each) => each === 'ViewBase')) return true;
  if (capabilities.includes('ManageEndpoint') && capabilities.includes('CreateAttempts')) return false;
  return refuse('capabilities', 'must be ViewBase alone, or include ManageEndpoint and CreateAttempts');
}

export const serviceRoutes = [
  changingRoute({
    method: 'POST',
    path: '/auth/app-portal-access/:app',
    summary: "Create a link to an application's portal",
    scope: 'manage',
    tenants: true,
    body: { schema: PortalAccessIn, optional: true },
    answers: {
      200: { description: 'The link.', schema: Strict({ url: Type.String(), token: Type.String() }) },
    },
    async handle(call, services) {
      const given = readInput(PortalAccessIn, call.json);
      const found = await findApplication(services.db, call.params.app, { hold: true });
      const { target } = found ? visibleTo(call.caller, found) : await applicationFrom(call, services.db);
      const { url, token } = await createPortalLink(call, services, {
        target,
        dialect: 'svix',
        readOnly: isReadOnly(given),
        expiresInSeconds: given.expiry ?? LINK_SECONDS.most,
      });
      return { body: { url, token } };
    },
  }),

  svixRoute({
    method: 'POST',
    path: '/auth/logout',
    summary: 'Revoke the portal link whose token is presented',
    scope: 'any',
    tenants: true,
    portal: true,
    answers: DONE,
    async handle(call, services) {
      const id = call.caller.portalLink?.id;
      if (!id)
        throw new HttpError(
          400,
          "Only a portal link's token can log out: revoke a key with DELETE /api-keys/:id",
        );
      await revokePortalLinks(call, services, { id });
      return { status: 204 };
    },
  }),

  ...['/health', '/health/ping'].map((path) =>
    svixRoute({
      method: 'GET',
      path,
      summary: 'Say that the process is alive, where Svix does',
      scope: 'public',
      quiet: true,
      answers: DONE,
      handle: () => ({ status: 204 }),
    }),
  ),
];
