import { Name, Strict } from '@hooklane/core';
import { listAuditEntries } from '@hooklane/store';
import { Type } from '@sinclair/typebox';
import { Page, Time } from '../http/hal.ts';
import { DEFAULT_LIMIT, NUMBER_CURSOR, pageOf, paging } from '../http/paging.ts';
import { route } from '../http/route.ts';
import { targetWithin } from './caller.ts';

const { Optional } = Type;

const EntryView = Strict(
  {
    id: Type.String(),
    at: Time,
    actor: Type.String({ description: 'The name of a key or an account, or `Hooklane` itself.' }),
    keyId: Optional(Type.String({ description: 'Of the API key or the portal link that was used.' })),
    action: Type.String({ examples: ['webhook.created', 'secret.revealed', 'deliveries.replayed'] }),
    subject: Type.String({ description: 'The uuid, id or name of what was acted on.' }),
    target: Optional(Type.String()),
    detail: Optional(Type.String()),
  },
  { title: 'AuditEntry' },
);

export const auditRoutes = [
  route({
    method: 'GET',
    path: '/audit',
    tag: 'Access',
    summary: 'List who changed, replayed or revealed what',
    scope: 'admin',
    tenants: true,
    query: Strict({
      action: Optional(Name()),
      subject: Optional(Name()),
      target: Optional(Name()),
      ...paging(NUMBER_CURSOR),
    }),
    answers: {
      200: { description: 'Newest first.', schema: Page('AuditTrail', { entries: Type.Array(EntryView) }) },
    },
    async handle({ query, caller, url }, { db }) {
      const { action, subject, cursor: before, limit = DEFAULT_LIMIT } = query;
      const target = targetWithin(caller, query.target);
      const found = await listAuditEntries(db, { action, subject, target, before, limit: limit + 1 });
      const { items: entries, links } = pageOf(found, limit, url, ({ id }) => id);
      return { body: { _embedded: { entries }, _links: links } };
    },
  }),
];
