import {
  DEFINITION,
  NUMBER_CURSOR,
  pageOf,
  paging,
  type Route,
  route,
  saveWebhook,
  webhookListLinks,
  WebhookListView,
  WebhookView,
} from '@hooklane/api/host';
import { type JsonText, kindOf, members, objectOf, Strict, textOf, toJson, valueAt } from '@hooklane/core';
import { listWebhooks, type Queryable } from '@hooklane/store';
import { pacticipantNamed, PAIR, type PairParams } from './find.ts';

const ROLES = ['consumer', 'provider'] as const;
const LARGEST_PAGE = 1000;

type Names = Partial<PairParams>;

async function requirePacticipants(db: Queryable, names: Names): Promise<void> {
  for (const role of ROLES) if (names[role] !== undefined) await pacticipantNamed(db, names[role], { role });
}

/** The path gives each side that the definition leaves open. */
function scoped(json: JsonText, names: Names): JsonText {
  if (kindOf(json) !== 'object') return json;
  const definition = new Map(members(json));
  for (const role of ROLES) {
    const scope = definition.get(role) ?? toJson(null);
    const open =
      ['null', 'object'].includes(kindOf(scope)) &&
      ['name', 'label'].every((key) => textOf(valueAt(scope, [key])) === '');
    if (open && names[role] !== undefined) definition.set(role, toJson({ name: names[role] }));
  }
  return objectOf(definition);
}

const collection = (path: string, of: string, title?: string): Route[] => [
  route({
    method: 'GET',
    path,
    tag: 'Pact webhooks',
    summary: `List the webhooks of ${of}`,
    scope: 'read',
    query: Strict(paging(NUMBER_CURSOR, LARGEST_PAGE)),
    answers: {
      200: { description: 'Those with exactly this scope, oldest first.', schema: WebhookListView },
    },
    async handle({ params: parties, query: { cursor, limit = LARGEST_PAGE }, base, url }, { db, keyring }) {
      await requirePacticipants(db, parties);
      const found = await listWebhooks(db, keyring, { parties, after: cursor, limit: limit + 1 });
      const { items, links } = pageOf(found, limit, url, ({ id }) => id);
      return { body: { _links: { ...webhookListLinks(items, base, url, title), next: links.next } } };
    },
  }),

  route({
    method: 'POST',
    path,
    tag: 'Pact webhooks',
    summary: `Create a webhook for ${of}`,
    scope: 'manage',
    body: DEFINITION,
    answers: { 201: { description: 'The new webhook, with its secrets masked.', schema: WebhookView } },
    async handle(call, services) {
      await requirePacticipants(services.db, call.params);
      return saveWebhook(call, services, scoped(call.json, call.params));
    },
  }),
];

export const scopedRoutes = [
  ...collection('/webhooks/consumer/:consumer', 'a consumer'),
  ...collection('/webhooks/provider/:provider', 'a provider'),
  ...collection('/webhooks/provider/:provider/consumer/:consumer', 'a consumer and a provider'),
  ...collection(`${PAIR}/webhooks`, 'a pact', 'Pact webhooks'),
];
