import { Name, OneOf, Strict, validated, withoutNulls } from '@hooklane/core';
import { type ApiKey, createApiKey, deleteApiKey, listApiKeys, SCOPES } from '@hooklane/store';
import { type Static, Type } from '@sinclair/typebox';
import { notFound } from '../http/errors.ts';
import { Page, TextOrNull, Time } from '../http/hal.ts';
import { route } from '../http/route.ts';
import { targetWithin } from './caller.ts';
import { hashOf, newApiKey } from './credentials.ts';

const Scopes = Type.Array(OneOf(SCOPES), { minItems: 1, maxItems: 10 });

const NewKey = Strict(
  {
    name: Name(),
    scopes: Scopes,
    target: Type.Optional(Name({ description: 'Limits the key to one tenant.' })),
  },
  { title: 'NewApiKey' },
);

const KeyView = Strict(
  {
    id: Type.String(),
    name: Type.String(),
    scopes: Scopes,
    target: TextOrNull,
    hint: Type.String({ description: "The key's last four characters." }),
    createdAt: Time,
  },
  { title: 'ApiKey' },
);

function keyView({ id, name, scopes, target, hint, createdAt }: ApiKey): Static<typeof KeyView> {
  return { id, name, scopes, target: target ?? null, hint, createdAt: createdAt.toISOString() };
}

const CallerView = Strict(
  {
    name: Type.String(),
    scopes: Scopes,
    target: TextOrNull,
    portalLink: Type.Optional(
      Strict(
        { id: Type.String(), readOnly: Type.Boolean(), dialect: Type.String(), expiresAt: Time },
        { description: "For a link's token." },
      ),
    ),
  },
  { title: 'Caller' },
);

const KEYS = { tag: 'Access', scope: 'admin', tenants: true } as const;

export const keyRoutes = [
  route({
    ...KEYS,
    method: 'POST',
    path: '/api-keys',
    summary: 'Create an API key',
    body: { schema: NewKey },
    answers: {
      201: {
        description: 'The key, which is never shown again.',
        schema: Strict({ ...KeyView.properties, key: Type.String() }, { title: 'CreatedApiKey' }),
      },
    },
    handle({ json, caller, audit }, { db }) {
      const given = validated(NewKey, withoutNulls(JSON.parse(json)));
      const target = targetWithin(caller, given.target);
      const key = newApiKey();
      return db.transaction(async (tx) => {
        const scopes = [...new Set(given.scopes)];
        const created = await createApiKey(tx, {
          name: given.name,
          scopes,
          target,
          hash: hashOf(key),
          hint: key.slice(-4),
        });
        await audit({ action: 'key.created', subject: created.id, target, detail: created.name }, tx);
        return { status: 201, body: { ...keyView(created), key } };
      });
    },
  }),

  route({
    ...KEYS,
    method: 'GET',
    path: '/api-keys',
    summary: 'List API keys',
    answers: {
      200: { description: 'Oldest first.', schema: Page('ApiKeyList', { apiKeys: Type.Array(KeyView) }) },
    },
    async handle({ caller, url }, { db }) {
      const apiKeys = (await listApiKeys(db, caller.target)).map(keyView);
      return { body: { _embedded: { apiKeys }, _links: { self: { href: url } } } };
    },
  }),

  route({
    ...KEYS,
    method: 'DELETE',
    path: '/api-keys/:id',
    summary: 'Revoke an API key',
    answers: { 204: { description: 'It no longer works.' } },
    handle: ({ params, caller, audit }, { db }) =>
      db.transaction(async (tx) => {
        const { id, target, name } =
          (await deleteApiKey(tx, params.id, caller.target)) ?? notFound('API key with this id');
        await audit({ action: 'key.revoked', subject: id, target, detail: name }, tx);
        return { status: 204 };
      }),
  }),

  route({
    ...KEYS,
    scope: 'any',
    method: 'GET',
    path: '/me',
    summary: 'Show who the credentials belong to',
    answers: {
      200: {
        description: 'The caller.',
        schema: CallerView,
      },
    },
    handle: ({ caller: { name, scopes, target, portalLink: link } }) => ({
      body: {
        name,
        scopes,
        target: target ?? null,
        portalLink: link && { ...link, expiresAt: link.expiresAt.toISOString() },
      },
    }),
  }),
];
