import type {
  ApiKey,
  AuditEntry,
  AuditQuery,
  Caller,
  CreatedApiKey,
  NewApiKey,
  Readiness,
  Stats,
  StatsQuery,
} from './api/index.ts';
import { type Deliveries, deliveries } from './deliveries.ts';
import { type Events, events, type EventTypes, eventTypes } from './events.ts';
import { type Listing, listing } from './listing.ts';
import type { CallOptions, ClientOptions } from './options.ts';
import { type PortalLinks, portalLinks } from './portal-links.ts';
import { type Runs, runs } from './runs.ts';
import { createTransport, path } from './transport.ts';
import { type Secrets, secrets, type Webhooks, webhooks } from './webhooks.ts';

export interface Client {
  /** The API's address, without credentials. */
  readonly url: string;
  events: Events;
  eventTypes: EventTypes;
  webhooks: Webhooks;
  secrets: Secrets;
  deliveries: Deliveries;
  portalLinks: PortalLinks;
  runs: Runs;
  apiKeys: {
    /** The only time that the key itself is shown. */
    create(key: NewApiKey, options?: CallOptions): Promise<CreatedApiKey>;
    list(options?: CallOptions): Listing<ApiKey>;
    revoke(id: string, options?: CallOptions): Promise<void>;
  };
  /** Newest first. */
  audit(query?: AuditQuery, options?: CallOptions): Listing<AuditEntry>;
  /** Who the API takes this client for. */
  me(options?: CallOptions): Promise<Caller>;
  stats(query?: StatsQuery, options?: CallOptions): Promise<Stats>;
  health(options?: CallOptions): Promise<{ status: 'ok'; version: string }>;
  /** Also resolves when the answer is `unavailable`. */
  readiness(options?: CallOptions): Promise<Readiness>;
  /** In Prometheus's text format. */
  metrics(options?: CallOptions): Promise<string>;
  openApi(options?: CallOptions): Promise<Record<string, unknown>>;
}

export function createClient(clientOptions: ClientOptions = {}): Client {
  const { base, send } = createTransport(clientOptions);
  return {
    url: base,
    events: events(send),
    eventTypes: eventTypes(send),
    webhooks: webhooks(send),
    secrets: secrets(send),
    deliveries: deliveries(send),
    portalLinks: portalLinks(send),
    runs: runs(send),
    apiKeys: {
      create: (body, options) => send('POST', '/api-keys', { ...options, body }),
      list: (options) => listing(send, '/api-keys', 'apiKeys', { ...options }),
      revoke: (id, options) => send('DELETE', path`/api-keys/${id}`, options),
    },
    audit: (query, options) => listing(send, '/audit', 'entries', { ...options, query }),
    me: (options) => send('GET', '/me', options),
    stats: (query, options) => send('GET', '/stats', { ...options, query }),
    health: (options) => send('GET', '/healthz', options),
    readiness: (options) => send('GET', '/readyz', { ...options, alsoAccepts: 503 }),
    metrics: (options) => send('GET', '/metrics', { ...options, text: true }),
    openApi: (options) => send('GET', '/openapi.json', options),
  };
}
