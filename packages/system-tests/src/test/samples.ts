import { nameOf, type Route } from './resources.ts';
import { SVIX_SAMPLES } from './svix-samples.ts';

const event = () => ({
  name: 'sample.made',
  payload: { amount: 120, lines: [{ sku: 'Zoë' }], ref_changes: { 'refs/heads/main': {} } },
  consumer: { name: 'Foo', version: '2', branch: 'main', tags: ['dev'], labels: ['web'] },
  provider: { name: 'Bar' },
  variables: { pactUrl: 'pact' },
  silent: false,
  secure: false,
});

const definition = (url: string) => ({
  description: 'Café orders',
  enabled: true,
  dialect: 'standard',
  events: [{ name: 'sample.*' }, 'other'],
  rules: [
    {
      id: 'big',
      match: 'any',
      conditions: [
        { field: 'payload.amount', operator: 'gt', value: 100 },
        { field: 'payload.lines.0.sku', operator: 'regexp', value: '^Z' },
        { field: 'consumer.tags', operator: 'any', value: ['dev'] },
      ],
    },
  ],
  gitRefPattern: 'refs/heads/*',
  request: {
    method: 'POST',
    url: `${url}/sample`,
    params: { id: '${event.id}' },
    headers: { 'X-Name': '${event.name}', 'X-Token': 'abcdef' },
    username: 'user',
    password: 'sample-password',
    body: { total: '${event.payload.amount}' },
  },
  secret: 'sample-secret',
  signature: { algorithm: 'sha256', header: 'X-Signature', encoding: 'hex', prefix: 'sha256=' },
  delivery: {
    timeoutSeconds: 10,
    ordered: false,
    rateLimit: { max: 100, perSeconds: 1 },
    retrySchedule: [10, 60],
    successCodes: [200, 302],
  },
});

const pact = () => ({
  interactions: [
    {
      description: 'Café orders',
      providerState: 'open',
      request: { method: 'GET', path: '/' },
      response: { status: 200 },
    },
  ],
  metadata: { pactSpecification: { version: '2.0.0' } },
});

const contracts = () => ({
  ...{
    pacticipantName: 'Café',
    pacticipantVersionNumber: '2',
    branch: 'main',
    tags: ['dev'],
    buildUrl: 'build',
  },
  contracts: [
    {
      ...{
        consumerName: 'Café',
        providerName: 'Bar',
        specification: 'pact',
        contentType: 'application/json',
      },
      content: Buffer.from(JSON.stringify(pact())).toString('base64'),
      onConflict: 'merge',
    },
  ],
});

/** By the title of a body's schema, or else by route. */
const SAMPLES: Record<string, (url: string) => object> = {
  ...SVIX_SAMPLES,
  'POST /events': event,
  'POST /events/batch': () => ({ events: [event(), { id: 'sample-1', name: 'other' }] }),
  'PUT /event-types/:name': () => ({
    description: 'Café orders',
    example: { mark: 'a' },
    schema: { type: 'object', properties: { mark: { type: 'string', pattern: '^\\w+$' } } },
  }),
  WebhookDefinition: definition,
  Contracts: contracts,
  'PUT /pacts/provider/:provider/consumer/:consumer/version/:version': pact,
  'PATCH /pacts/provider/:provider/consumer/:consumer/version/:version': pact,
  NewVerification: () => ({
    success: false,
    providerApplicationVersion: '2',
    buildUrl: 'build',
    testResults: [{ note: 'Café' }],
  }),
  NewPacticipant: () => ({ name: 'Café', mainBranch: 'main' }),
  PacticipantDetails: () => ({ displayName: 'Café', repositoryUrl: 'repository', mainBranch: 'main' }),
  VersionDetails: () => ({ buildUrl: 'build', branch: 'main', tags: [{ name: 'Café' }] }),
  'POST /webhooks/preview': (url) => ({ webhook: definition(url), event: event() }),
  'POST /webhooks/:uuid/execute': () => ({ event: event(), silent: false }),
  'PUT /webhooks/:uuid/secret': () => ({ secret: `whsec_${btoa('the secret of a sample hook')}` }),
  'POST /webhooks/:uuid/secret/rotate': () => ({ graceSeconds: 0 }),
  'POST /triggered-webhooks/:uuid/retry': () => ({ reset: true }),
  'POST /webhooks/:uuid/replay': () => ({
    since: '2026-01-01',
    until: '2126-01-01T00:00:00Z',
    status: ['failure', 'success'],
    reset: true,
    dryRun: false,
  }),
  Cancel: () => ({ since: '2026-01-01', until: '2126-01-01T00:00:00Z', status: ['retrying'], dryRun: false }),
  'POST /webhooks/:uuid/pause': () => ({ until: '2126-01-01T00:00:00Z' }),
  NewPortalLink: () => ({ target: 'acme', expiresInSeconds: 60, readOnly: true, dialect: 'standard' }),
  'POST /api-keys': () => ({ name: 'Café', scopes: ['read', 'publish'] }),
};

/** A valid body for a route that reads one. Any webhook in it sends to `url`. */
export function sampleBody(route: Route, url: string): object | undefined {
  if (!route.body) return undefined;
  const sample = SAMPLES[route.body.schema.title ?? ''] ?? SAMPLES[nameOf(route)];
  if (!sample) throw new Error(`Add a sample body for ${nameOf(route)}`);
  return sample(url);
}
