import { Name, OneOf, Strict } from '@hooklane/core';
import {
  findLaneStatuses,
  listWebhooks,
  type StoredWebhook,
  WEBHOOK_STATES,
  type WebhookFilter,
} from '@hooklane/store';
import { Type } from '@sinclair/typebox';
import { targetWithin } from '../access/caller.ts';
import { Links } from '../http/hal.ts';
import { NUMBER_CURSOR, pageOf, paging } from '../http/paging.ts';
import { route } from '../http/route.ts';
import type { Services } from '../services.ts';
import { webhookListLinks } from './list-view.ts';
import { StatusView, statusView } from './status-view.ts';
import { requestName, WebhookView, webhookView } from './view.ts';

const { Optional } = Type;

/** Pact's clients read one page and expect it to be all. */
const LARGEST_PAGE = 1000;

const ListedWebhook = Strict(
  { ...WebhookView.properties, status: StatusView },
  { title: 'WebhookWithStatus' },
);

export const WebhookListView = Strict(
  { _embedded: Optional(Strict({ webhooks: Type.Array(ListedWebhook) })), _links: Links },
  { title: 'WebhookList' },
);

export const webhookListRoutes = [
  route({
    method: 'GET',
    path: '/webhooks',
    tag: 'Webhooks',
    summary: 'List webhooks',
    scope: 'read',
    tenants: true,
    query: Strict({
      search: Optional(Name({ description: 'Part of a description, uuid, host, target or event name.' })),
      target: Optional(Name()),
      state: Optional(OneOf(WEBHOOK_STATES)),
      embed: Optional(Type.Boolean({ description: 'Adds each definition and its status to the links.' })),
      ...paging(NUMBER_CURSOR, LARGEST_PAGE),
    }),
    answers: { 200: { description: 'Oldest first.', schema: WebhookListView } },
    async handle({ query, caller, base, url }, services) {
      const { search, state, embed, cursor: after, limit = LARGEST_PAGE } = query;
      const filter = { target: targetWithin(caller, query.target), state, after, limit: limit + 1 };
      const { items, links } = pageOf(
        await findWebhooks(services, filter, search),
        limit,
        url,
        ({ id }) => id,
      );
      const _links = { ...webhookListLinks(items, base, url), next: links.next };
      if (!embed) return { body: { _links } };

      const statuses = await findLaneStatuses(
        services.db,
        items.map(({ id }) => id),
      );
      const webhooks = items.flatMap((webhook) => {
        const status = statuses.get(webhook.id);
        return status ? [{ ...webhookView(webhook, caller, base), status: statusView(status) }] : [];
      });
      return { body: { _embedded: { webhooks }, _links } };
    },
  }),
];

/** A webhook's host is encrypted, so a search reads the webhooks page by page. */
async function findWebhooks(
  { db, keyring }: Services,
  filter: WebhookFilter,
  search?: string,
): Promise<StoredWebhook[]> {
  if (search === undefined) return listWebhooks(db, keyring, filter);
  const found: StoredWebhook[] = [];
  for (let { after } = filter; found.length < filter.limit;) {
    const page = await listWebhooks(db, keyring, { ...filter, after, limit: LARGEST_PAGE });
    found.push(...page.filter((webhook) => searchText(webhook).includes(search.toLowerCase())));
    if (page.length < LARGEST_PAGE) break;
    after = page.at(-1)?.id;
  }
  return found;
}

function searchText({ uuid, description, request, subscription }: StoredWebhook): string {
  const { target, consumer, provider, events = [] } = subscription;
  return [uuid, description, requestName(request), target, consumer?.name, provider?.name, ...events]
    .join('\n')
    .toLowerCase();
}
