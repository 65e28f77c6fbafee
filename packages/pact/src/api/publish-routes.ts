import { Links, route } from '@hooklane/api/host';
import { Faults, LIMITS, OneOf, Strict } from '@hooklane/core';
import { Type } from '@sinclair/typebox';
import { checkPact, contentOf } from '../rules/content.ts';
import { REQUIRING } from '../rules/derive-events.ts';
import { publicationUrl } from '../rules/urls.ts';
import { pairIn, PUBLICATION } from './find.ts';
import { checkNames } from './input.ts';
import { pacticipantUrl, publicationLink, tagLink, versionUrl } from './links.ts';
import { PactView, pactView } from './pact-view.ts';
import { PacticipantView, pacticipantView, VersionView, versionView } from './pacticipant-view.ts';
import { type Published, publishRelease } from './publish.ts';
import { ContractsSchema, readContracts } from './read-contracts.ts';

const PUBLISHING = { tag: 'Pacts', scope: 'publish' } as const;

/** Room for the largest pact in base64, which is a third longer. */
const CONTRACTS_BYTES = LIMITS.pactBytes * 1.4;

/** Pact's command line reads none of the answer if a log entry lacks this. */
const deprecationWarning = 'Read the notices instead';

const PublishedView = Strict(
  {
    notices: Type.Array(Strict({ type: OneOf(['success', 'info']), text: Type.String() })),
    logs: Type.Array(
      Strict({ level: OneOf(['info']), message: Type.String(), deprecationWarning: Type.String() }),
      {
        description: 'The notices again, for older clients.',
      },
    ),
    _embedded: Strict({ pacticipant: PacticipantView, version: VersionView }),
    _links: Links,
  },
  { title: 'PublishedContracts' },
);

/** What Pact's command line prints. */
function noticesOf({ pact, events, notRequired, deliveries }: Published, version: string, base: string) {
  const { consumer, provider } = pact;
  return [
    {
      type: 'success',
      text: `Published the pact between ${consumer.name} (${version}) and ${provider.name}.`,
    },
    { type: 'info', text: `  View it at ${publicationUrl(base, pact, version)}` },
    { type: 'info', text: `  Events: ${events.join(', ')}` },
    ...(notRequired ? [{ type: 'info', text: `  No ${REQUIRING}: ${notRequired}.` }] : []),
    { type: 'info', text: `  Webhooks triggered: ${deliveries}` },
  ];
}

export const pactPublishRoutes = [
  route({
    ...PUBLISHING,
    method: 'POST',
    path: '/contracts/publish',
    summary: "Publish a consumer version's pacts, with its branch and tags",
    body: { schema: ContractsSchema, limit: { bytes: CONTRACTS_BYTES, of: 'request' } },
    answers: { 200: { description: 'The pacts and their events are stored.', schema: PublishedView } },
    async handle(call, services) {
      const { base } = call;
      const release = readContracts(call.json, services.settings.pactSemanticEquality);
      const { consumer, version, published } = await publishRelease(call, services, release);
      const [{ name }, { number }] = [consumer, version];
      const notices = published.flatMap((each) => noticesOf(each, number, base));
      return {
        body: {
          notices,
          logs: notices.map(({ text }) => ({ level: 'info', message: text, deprecationWarning })),
          _embedded: {
            pacticipant: pacticipantView(consumer, base),
            version: versionView(name, version, base),
          },
          _links: {
            'pb:pacticipant': { title: 'Pacticipant', name, href: pacticipantUrl(base, name) },
            'pb:pacticipant-version': {
              title: 'Version',
              name: number,
              href: versionUrl(base, name, number),
            },
            'pb:pacticipant-version-tags': version.tags.map((tag) => tagLink(base, name, number, tag)),
            'pb:contracts': published.map(({ pact }) => publicationLink(base, pact, number)),
          },
        },
      };
    },
  }),

  ...(['PUT', 'PATCH'] as const).map((method) =>
    route({
      ...PUBLISHING,
      method,
      path: PUBLICATION,
      summary: method === 'PUT' ? 'Publish a pact' : "Publish a pact, merged into the version's own",
      body: { schema: Type.Object({}), limit: { bytes: LIMITS.pactBytes, of: 'pact' } },
      answers: {
        200: { description: 'The version had a pact with this provider.', schema: PactView },
        201: { description: 'It had none.', schema: PactView },
      },
      async handle(call, services) {
        const { params, json, text, base } = call;
        const { consumer, provider, version } = params;
        const faults = new Faults();
        checkNames(params, faults);
        checkPact(json, pairIn(params), faults, 'body');
        faults.throwIfAny();
        const content = contentOf(json, text, services.settings.pactSemanticEquality);
        const contracts = [{ provider, content, merge: method === 'PATCH' }];
        const { published } = await publishRelease(call, services, { consumer, version, contracts });
        const { pact, json: stored, created } = published[0] as Published;
        const location = publicationUrl(base, pact, version);
        const body = pactView(pact, stored, base, location);
        return created ? { status: 201, headers: { location }, body } : { body };
      },
    }),
  ),
];
