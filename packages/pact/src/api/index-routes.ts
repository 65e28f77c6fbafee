import { type Link, Links, route } from '@hooklane/api/host';
import { Strict } from '@hooklane/core';
import { Type } from '@sinclair/typebox';
import { curies } from './links.ts';

type Relations = Record<string, [title: string, path: string]>;

const FOR_ALL: Relations = {
  self: ['Index', '/'],
  'pb:webhooks': ['Webhooks', '/webhooks'],
  'pb:webhook': ['Webhook', '/webhooks/{uuid}'],
  'service-desc': ['OpenAPI document', '/openapi.json'],
};

const OUTSIDE_TARGETS: Relations = {
  'pb:publish-contracts': ['Publish contracts', '/contracts/publish'],
  'pb:publish-pact': [
    'Publish a pact',
    '/pacts/provider/{provider}/consumer/{consumer}/version/{consumerApplicationVersion}',
  ],
  'pb:pacticipants': ['Pacticipants', '/pacticipants'],
  'pb:pacticipant': ['Pacticipant', '/pacticipants/{pacticipant}'],
  'pb:pacticipant-version': ['Version', '/pacticipants/{pacticipant}/versions/{version}'],
  'pb:pacticipant-version-tag': ['Tag', '/pacticipants/{pacticipant}/versions/{version}/tags/{tag}'],
  'pb:pacticipant-branch': ['Branch', '/pacticipants/{pacticipant}/branches/{branch}'],
  'pb:pacticipant-branch-version': [
    'Version on a branch',
    '/pacticipants/{pacticipant}/branches/{branch}/versions/{version}',
  ],
};

export const indexRoutes = [
  route({
    method: 'GET',
    path: '/',
    tag: 'Pacts',
    summary: "List the links that Pact's clients start from",
    // Pact's command line reads this before it publishes, perhaps with a key that can do nothing else.
    scope: 'any',
    tenants: true,
    answers: { 200: { description: 'The index.', schema: Strict({ _links: Links }, { title: 'Index' }) } },
    handle({ caller, base }) {
      const relations = { ...FOR_ALL, ...(caller.target === undefined && OUTSIDE_TARGETS) };
      const links = Object.entries(relations).map(([relation, [title, path]]): [string, Link] => [
        relation,
        { title, href: base + path, templated: path.includes('{') || undefined },
      ]);
      return { body: { _links: { ...Object.fromEntries(links), curies: curies(base) } } };
    },
  }),

  route({
    method: 'GET',
    path: '/diagnostic/status/heartbeat',
    tag: 'Operations',
    summary: 'Say that the process is alive, where the Pact Broker does',
    scope: 'public',
    quiet: true,
    answers: { 200: { description: 'It is.', schema: Strict({ ok: Type.Boolean(), _links: Links }) } },
    handle: ({ url }) => ({ body: { ok: true, _links: { self: { href: url } } } }),
  }),
];
