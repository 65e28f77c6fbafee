import {
  type Call,
  deliveryUrl,
  DeliveryView,
  deliveryView,
  type Link,
  Links,
  NUMBER_CURSOR,
  Page,
  pageOf,
  paging,
  type Reply,
  route,
  type Services,
} from '@hooklane/api/host';
import { type DeliveryStatus, Strict } from '@hooklane/core';
import { type DeliveryRecord, findEvent, type Queryable } from '@hooklane/store';
import { type Static, Type } from '@sinclair/typebox';
import { type Pair, publicationSource, verificationSource } from '../rules/pact.ts';
import { findPact } from '../store/find-pacts.ts';
import { listLatestTriggered, listTriggered } from '../store/triggered.ts';
import { PAIR, partiesIn, PUBLICATION, publicationIn, VERIFICATION, verificationIn } from './find.ts';
import { pairLinks, publicationLink } from './links.ts';

const READING = { method: 'GET', tag: 'Pact webhooks', scope: 'read' } as const;
const LARGEST_PAGE = 1000;

const Count = Type.Integer();
const Embedded = { triggeredWebhooks: Type.Array(DeliveryView) };
const Query = Strict(paging(NUMBER_CURSOR, LARGEST_PAGE));
const LISTED = { 200: { description: 'Newest first.', schema: Page('TriggeredWebhooks', Embedded) } };

const StatusView = Strict(
  {
    summary: Strict({
      successful: Count,
      failed: Count,
      retrying: Type.Optional(Count),
      notRun: Type.Optional(Count),
    }),
    _embedded: Strict(Embedded),
    _links: Links,
  },
  { title: 'PactWebhooksStatus' },
);

async function listBy(
  { params, query, base, url }: Call<keyof Pair, Static<typeof Query>>,
  { db, keyring, settings }: Services,
  source: string,
  cause: string,
): Promise<Reply> {
  const { cursor: before, limit = LARGEST_PAGE } = query;
  const found = await listTriggered(db, keyring, await partiesIn(db, params), source, {
    before,
    limit: limit + 1,
  });
  const { items, links } = pageOf(found, limit, url, ({ id }) => id);
  const self = { title: `Webhooks triggered by the publication of ${cause}`, href: url };
  const triggeredWebhooks = items.map((delivery) => deliveryView(delivery, settings, base));
  return { body: { _embedded: { triggeredWebhooks }, _links: { ...links, self } } };
}

/** An event from another system may be about a pact that is not here. */
async function pactLinkOf(
  db: Queryable,
  pair: Pair,
  delivery: DeliveryRecord,
  base: string,
): Promise<Link | undefined> {
  const version = (await findEvent(db, delivery.eventId, ''))?.consumer?.version;
  if (version === undefined || !(await findPact(db, { ...pair, version }))) return undefined;
  return publicationLink(base, pair, version);
}

export const triggeredRoutes = [
  route({
    ...READING,
    path: `${PAIR}/webhooks/status`,
    summary: "Show how a pact's webhooks last fared",
    answers: { 200: { description: 'The latest delivery of each webhook and event.', schema: StatusView } },
    async handle({ params, base, url }, { db, keyring, settings }) {
      const pair = await partiesIn(db, params);
      const latest = (await listLatestTriggered(db, keyring, pair)).reverse();
      const triggeredWebhooks = latest.map((delivery) => deliveryView(delivery, settings, base));
      const count = (wanted: DeliveryStatus): number =>
        latest.filter(({ status }) => status === wanted).length;
      const summary = {
        successful: count('success'),
        failed: count('failure'),
        retrying: count('retrying') || undefined,
        notRun: count('not_run') || undefined,
      };
      const _links = {
        self: { title: 'Webhooks status', href: url },
        'pb:error-logs': triggeredWebhooks
          .filter(({ status }) => status === 'failure' || status === 'retrying')
          .map(({ uuid, name }) => ({ title: 'Error logs', name, href: `${deliveryUrl(base, uuid)}/logs` })),
        'pb:pact-version': latest[0] && (await pactLinkOf(db, pair, latest[0], base)),
        ...pairLinks(base, pair),
      };
      return { body: { summary, _embedded: { triggeredWebhooks }, _links } };
    },
  }),

  route({
    ...READING,
    path: `${PUBLICATION}/triggered-webhooks`,
    summary: "List the deliveries of a pact's publication",
    query: Query,
    answers: LISTED,
    async handle(call, services) {
      const { consumer, provider, version } = call.params;
      const source = publicationSource(await publicationIn(services.db, call.params));
      return listBy(call, services, source, `the pact between ${consumer} (${version}) and ${provider}`);
    },
  }),

  route({
    ...READING,
    path: `${VERIFICATION}/triggered-webhooks`,
    summary: 'List the deliveries of a verification result',
    query: Query,
    answers: LISTED,
    async handle(call, services) {
      const verification = await verificationIn(services.db, call.params);
      const source = verificationSource(verification, verification);
      return listBy(call, services, source, `verification result ${verification.number}`);
    },
  }),
];
