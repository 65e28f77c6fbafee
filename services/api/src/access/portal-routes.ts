import {
  DEFAULT_DIALECT,
  DIALECT_NAMES,
  isObject,
  Name,
  OneOf,
  Strict,
  validated,
  withoutNulls,
} from '@hooklane/core';
import { listPortalLinks, type PortalLink } from '@hooklane/store';
import { type Static, Type } from '@sinclair/typebox';
import { notFound } from '../http/errors.ts';
import { Page, Time } from '../http/hal.ts';
import { DEFAULT_LIMIT, pageOf, paging } from '../http/paging.ts';
import { route } from '../http/route.ts';
import { targetWithin } from './caller.ts';
import { createPortalLink, LINK_SECONDS, revokePortalLinks } from './portal-links.ts';

const { Optional } = Type;

const NewLink = Strict(
  {
    target: Name({ description: 'The customer. A key with a target may leave it out.' }),
    expiresInSeconds: Optional(
      Type.Integer({ minimum: 1, maximum: LINK_SECONDS.most, default: LINK_SECONDS.usual }),
    ),
    readOnly: Optional(
      Type.Boolean({ default: false, description: 'It changes nothing, and shows no secret.' }),
    ),
    dialect: Optional(
      OneOf(DIALECT_NAMES, { default: DEFAULT_DIALECT, description: 'Of the endpoints that the page adds.' }),
    ),
  },
  { title: 'NewPortalLink' },
);

const LinkView = Strict(
  {
    id: Type.String(),
    target: Type.String(),
    readOnly: Type.Boolean(),
    createdBy: Type.String({ description: 'The name of a key or an account.' }),
    createdAt: Time,
    expiresAt: Time,
  },
  { title: 'PortalLink' },
);

const CreatedLink = Strict(
  {
    ...LinkView.properties,
    url: Type.String({ description: "The customer's page. Its fragment holds the token." }),
    token: Type.String({ description: "A bearer key for the target's webhooks and deliveries." }),
  },
  { title: 'CreatedPortalLink' },
);

function linkView({
  id,
  target,
  readOnly,
  createdBy,
  createdAt,
  expiresAt,
}: PortalLink): Static<typeof LinkView> {
  return {
    id,
    target,
    readOnly,
    createdBy,
    createdAt: createdAt.toISOString(),
    expiresAt: expiresAt.toISOString(),
  };
}

// A link can do nothing that a key with `manage` could not do itself.
const LINKS = { tag: 'Portal', scope: 'manage', tenants: true } as const;

export const portalRoutes = [
  route({
    ...LINKS,
    method: 'POST',
    path: '/portal-links',
    summary: "Create a short-lived link to one customer's portal",
    body: { schema: NewLink },
    answers: { 201: { description: 'The link, which is never shown again.', schema: CreatedLink } },
    async handle(call, services) {
      const body = withoutNulls<unknown>(JSON.parse(call.json));
      const given = validated(NewLink, isObject(body) ? { target: call.caller.target, ...body } : body);
      targetWithin(call.caller, given.target);
      const link = await createPortalLink(call, services, given);
      return { status: 201, body: { ...linkView(link), url: link.url, token: link.token } };
    },
  }),

  route({
    ...LINKS,
    method: 'GET',
    path: '/portal-links',
    summary: 'List the portal links that have not expired',
    query: Strict({ target: Optional(Name()), ...paging('[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}') }),
    answers: {
      200: {
        description: 'Newest first.',
        schema: Page('PortalLinkList', { portalLinks: Type.Array(LinkView) }),
      },
    },
    async handle({ query, caller, url }, { db }) {
      const { cursor: before, limit = DEFAULT_LIMIT } = query;
      const target = targetWithin(caller, query.target);
      const found = await listPortalLinks(db, { target, before, limit: limit + 1 });
      const { items, links } = pageOf(found, limit, url, ({ id }) => id);
      return { body: { _embedded: { portalLinks: items.map(linkView) }, _links: links } };
    },
  }),

  route({
    ...LINKS,
    method: 'DELETE',
    path: '/portal-links/:id',
    summary: 'Revoke a portal link',
    answers: { 204: { description: 'It no longer works.' } },
    async handle(call, services) {
      const revoked = await revokePortalLinks(call, services, {
        id: call.params.id,
        target: call.caller.target,
      });
      return revoked > 0 ? { status: 204 } : notFound('portal link with this id');
    },
  }),
];
