// The pages that curies, messages and problem types point to.
import { notFound, route, TEXT } from '@hooklane/api/host';
import { PACT_EVENTS, PACT_VARIABLES } from '@hooklane/core';

const HELP = { method: 'GET', tag: 'Operations', scope: 'public' } as const;

const bullets = (items: readonly string[]): string => items.map((item) => `- ${item}`).join('\n');

const WEBHOOKS = `# Webhooks

POST a definition to /webhooks. Only request.url is required. GET, PUT or DELETE it at /webhooks/UUID, and
POST to its pb:execute link to send a test. A consumer or a provider, by name or by label, limits what it gets.

## Whitelist

A webhook's scheme, method and host must pass these settings of the server:

- HOOKLANE_SCHEME_WHITELIST: https by default.
- HOOKLANE_METHOD_WHITELIST: POST by default.
- HOOKLANE_HOST_WHITELIST: any public host by default. It takes names, wildcards for one label (*.example.org),
  IP addresses, CIDR ranges and /regular expressions/.

While the host whitelist is empty, receivers' responses are hidden. HOOKLANE_SHOW_RESPONSES changes that.

## Pact's events

${bullets(PACT_EVENTS)}

## Pact's variables

${bullets(PACT_VARIABLES.map((name) => `\${pactbroker.${name}}`))}
`;

const PACTS = `# Pacts and pacticipants

A pacticipant is an application. Its versions have branches and tags, and it may have labels.
A consumer publishes pacts to pb:publish-contracts. A provider fetches a pact, and POSTs its result to the
pact's pb:publish-verification-results link. Both trigger webhooks: see /doc/webhooks.

Each link has a title that says what it leads to, and /openapi.json describes every route.
`;

const PROBLEMS = new Map([
  ['validation-error', 'The request has faults, and nothing was changed. Its "errors" list every one.\n'],
  ['invalid-body-property-value', 'One value is wrong: "pointer" says which, and "detail" says why.\n'],
]);

export const helpRoutes = [
  route({
    ...HELP,
    path: '/doc/:relation',
    summary: 'Explain a link relation',
    answers: { 200: { description: 'A short page.', type: TEXT } },
    handle: ({ params }) => ({
      type: TEXT,
      body: /webhook|execute|logs/.test(params.relation) ? WEBHOOKS : PACTS,
    }),
  }),

  route({
    ...HELP,
    path: '/problems/:type',
    summary: 'Explain a problem type',
    answers: { 200: { description: 'One line.', type: TEXT } },
    handle: ({ params }) => ({
      type: TEXT,
      body: PROBLEMS.get(params.type) ?? notFound('such problem type'),
    }),
  }),
];
