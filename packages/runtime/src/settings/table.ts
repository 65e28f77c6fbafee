import { parseHostWhitelist, parseNetworks } from '@hooklane/core';
import { certificateFiles } from './certificates.ts';
import { intake } from './intake.ts';
import { portal } from './portal.ts';
import * as value from './values.ts';

export interface Setting<T = unknown> {
  name: string;
  type: value.ValueType<T>;
  meaning: string;
  /** The default, written as an operator would write the value. */
  default?: string;
  /** Replaces `default` under `hooklane dev`. */
  devDefault?: string;
  /** What happens without a value, where there is no `default`. */
  unset?: string;
  /** Other names, read in this order where `name` is not set. */
  aliases?: { name: string; type?: value.ValueType<T> }[];
  /** Its value never appears in a message. */
  secret?: boolean;
  /** An empty value is an empty list. Elsewhere it counts as not set. */
  mayBeEmpty?: boolean;
}

const port = value.integer(0, 65_535);
const period = value.duration('1ms', '3650d');
const pact = (name: string) => [{ name: `PACT_BROKER_${name}` }];

function basicAuth(suffix: string, meaning: string) {
  const name = `BASIC_AUTH_${suffix}`;
  return { name: `HOOKLANE_${name}`, type: value.text, meaning, aliases: pact(name), secret: true };
}

function proxy(name: string, meaning: string) {
  return { name, type: value.proxyUrl, meaning, aliases: [{ name: name.toLowerCase() }], secret: true };
}

// prettier-ignore
const storage = {
  databaseUrl: { name: 'DATABASE_URL', type: value.postgresUrl, secret: true, unset: 'embedded',
    meaning: 'Postgres 14 or later.' },
  databaseSchema: { name: 'HOOKLANE_DATABASE_SCHEMA', unset: 'where the tables are, else the first of the search path',
    type: value.matching('up to 63 letters, digits and underscores, not starting with a digit or pg_', /^(?!pg_)[A-Za-z_]\w{0,62}$/),
    meaning: "The schema of Hooklane's tables, which keeps them apart from an application's. Setting it moves no table." },
  databasePoolSize: { name: 'HOOKLANE_DATABASE_POOL_SIZE', type: value.integer(1, 1000), default: '10',
    meaning: 'Connections that each process keeps for its queries.' },
  autoMigrate: { name: 'HOOKLANE_AUTO_MIGRATE', type: value.boolean, default: 'true',
    meaning: 'Whether `api` and `worker` apply pending migrations at start. If not, they refuse an old schema.' },
  redisUrl: { name: 'REDIS_URL', type: value.redisUrl, secret: true,
    meaning: 'BullMQ on Redis, the production set-up; also `redis+sentinel://` and `redis+cluster://`. Without it, BullMQ runs on the same Postgres.' },
  dataDir: { name: 'HOOKLANE_DATA_DIR', type: value.text, default: './.hooklane',
    meaning: 'The folder of the embedded database and its generated keys.' },
  postgresBin: { name: 'HOOKLANE_POSTGRES_BIN', type: value.text, unset: 'an installed Postgres, else a fetched one',
    meaning: 'The folder of the programs `postgres` and `initdb` that run the embedded database.' },
  encryptionKeys: { name: 'HOOKLANE_ENCRYPTION_KEY', type: value.listOf(value.encryptionKey), secret: true,
    unset: 'generated for the embedded database, else required',
    meaning: '32 bytes in base64. In a list, the first key encrypts and all decrypt.' },
  retentionMs: { name: 'HOOKLANE_RETENTION', type: period, default: '30d',
    meaning: 'Finished deliveries, their attempts and their events are deleted at this age.' },
  payloadRetentionMs: { name: 'HOOKLANE_PAYLOAD_RETENTION', type: period, unset: 'as HOOKLANE_RETENTION',
    meaning: "An event's payload is erased this long after its last delivery ended. Its records stay." },
} satisfies Record<string, Setting>;

// prettier-ignore
const api = {
  host: { name: 'HOST', type: value.listenAddress, default: '127.0.0.1', meaning: 'The address that the API listens on.' },
  port: { name: 'PORT', type: port, default: '9292', meaning: 'The port of the API; 0 takes any free one.' },
  baseUrl: { name: 'HOOKLANE_BASE_URL', type: value.httpUrl, unset: 'from the request',
    aliases: [{ name: 'PACT_BROKER_BASE_URL',
      type: { ...value.httpUrl, parse: (urls: string) => value.listOf(value.httpUrl).parse(urls)[0]! } }],
    meaning: 'The public address, for links.' },
  trustProxy: { name: 'HOOKLANE_TRUST_PROXY', type: value.integer(0, 10), default: '0',
    meaning: 'How many reverse proxies stand in front of the API. Their `X-Forwarded-*` headers are believed.' },
  pactSemanticEquality: { name: 'HOOKLANE_PACT_SEMANTIC_EQUALITY', type: value.boolean, default: 'true',
    aliases: pact('BASE_EQUALITY_ONLY_ON_CONTENT_THAT_AFFECTS_VERIFICATION_RESULTS'),
    meaning: 'Whether a pact counts as changed only when a part that affects its verification changes.' },
} satisfies Record<string, Setting>;

// prettier-ignore
const access = {
  adminKey: { name: 'HOOKLANE_ADMIN_KEY', secret: true,
    type: value.matching('printable ASCII characters without spaces', /^[!-~]+$/),
    meaning: 'An API key with every scope.' },
  auth: { name: 'HOOKLANE_AUTH', type: value.oneOf('on', 'off'), default: 'on',
    meaning: '`off` lets the API serve without credentials on an address other than loopback.' },
  username: basicAuth('USERNAME', 'The read-write Basic account.'),
  password: basicAuth('PASSWORD', 'Its password.'),
  readOnlyUsername: basicAuth('READ_ONLY_USERNAME', 'The read-only Basic account.'),
  readOnlyPassword: basicAuth('READ_ONLY_PASSWORD', 'Its password.'),
  publicRead: { name: 'HOOKLANE_ALLOW_PUBLIC_READ', type: value.boolean, default: 'false',
    aliases: pact('ALLOW_PUBLIC_READ'), meaning: 'Whether a caller without credentials may read.' },
  keyRateLimit: { name: 'HOOKLANE_KEY_RATE_LIMIT', type: value.integer(1, 1_000_000), unset: 'no limit',
    meaning: 'Requests a second for each API key, counted in each API process.' },
} satisfies Record<string, Setting>;

// prettier-ignore
const outgoing = {
  schemeWhitelist: { name: 'HOOKLANE_SCHEME_WHITELIST', type: value.listOf(value.oneOf('http', 'https')),
    default: 'https', devDefault: 'http https', aliases: pact('WEBHOOK_SCHEME_WHITELIST'),
    meaning: 'The URL schemes that a webhook may use.' },
  methodWhitelist: { name: 'HOOKLANE_METHOD_WHITELIST',
    type: value.listOf(value.oneOf('GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS')),
    default: 'POST', devDefault: 'GET HEAD POST PUT PATCH DELETE OPTIONS', aliases: pact('WEBHOOK_HTTP_METHOD_WHITELIST'),
    meaning: 'The methods that a webhook may use.' },
  hostWhitelist: { name: 'HOOKLANE_HOST_WHITELIST', unset: 'any host', aliases: pact('WEBHOOK_HOST_WHITELIST'),
    type: value.checkedList('names, *.wildcards, IP addresses, CIDR ranges and /regexes/', parseHostWhitelist),
    meaning: 'The hosts that a webhook may call: names, `*.wildcards`, IP addresses, CIDR ranges and `/regexes/`.' },
  allowedNetworks: { name: 'HOOKLANE_ALLOWED_NETWORKS', devDefault: '127.0.0.0/8 ::1', mayBeEmpty: true,
    type: value.checkedList('IP addresses and CIDR ranges', parseNetworks),
    meaning: 'Non-public ranges that may be connected to. IP and CIDR entries of the host whitelist count too.' },
  showResponses: { name: 'HOOKLANE_SHOW_RESPONSES', type: value.oneOf('whitelisted', 'always', 'never'),
    default: 'whitelisted', devDefault: 'always',
    meaning: "When receivers' headers and bodies are shown: `always`, `never`, or `whitelisted` (only if the host whitelist has entries)." },
  httpProxy: proxy('HTTP_PROXY', 'The proxy for `http` receivers.'),
  httpsProxy: proxy('HTTPS_PROXY', 'The proxy for `https` receivers.'),
  noProxy: { name: 'NO_PROXY', type: value.listOf(value.text), aliases: [{ name: 'no_proxy' }],
    meaning: 'Hosts that are called without the proxy.' },
  caCertificates: { name: 'HOOKLANE_CA_CERTIFICATES', type: certificateFiles,
    meaning: 'Files of PEM certificates to trust beside the public roots.' },
} satisfies Record<string, Setting>;

// prettier-ignore
const retries = {
  requestTimeoutMs: { name: 'HOOKLANE_REQUEST_TIMEOUT', type: value.duration('1ms', '1h'), default: '10s',
    meaning: 'The time for a whole request, from DNS to the last byte read.' },
  successCodes: { name: 'HOOKLANE_SUCCESS_CODES', type: value.statusCodes, default: '200-299',
    aliases: pact('WEBHOOK_HTTP_CODE_SUCCESS'), meaning: 'The status codes that end a delivery as a success.' },
  retryInitialMs: { name: 'HOOKLANE_RETRY_INITIAL', type: period, default: '10s',
    meaning: 'The delay before the first retry. It doubles each time, with ±20% jitter.' },
  retryMaxMs: { name: 'HOOKLANE_RETRY_MAX', type: period, default: '1h', meaning: 'The delay stops doubling here.' },
  retryScheduleMs: { name: 'HOOKLANE_RETRY_SCHEDULE', type: value.listOf(value.duration('0s', '3650d')),
    aliases: pact('WEBHOOK_RETRY_SCHEDULE'), meaning: 'A fixed list of delays instead, one for each retry.' },
  gcWindowMs: { name: 'HOOKLANE_GC_WINDOW', type: period, default: '7d',
    meaning: 'A delivery this old stops retrying and fails as `expired`.' },
  pauseAfter: { name: 'HOOKLANE_PAUSE_AFTER', type: value.integer(0, 1_000_000), default: '10',
    meaning: 'That many failed attempts in a row within 5 minutes pause a webhook; 0 never pauses.' },
  pauseForMs: { name: 'HOOKLANE_PAUSE_FOR', type: period, default: '3m', meaning: 'How long a pause lasts.' },
  disableAfterMs: { name: 'HOOKLANE_DISABLE_AFTER', type: period, unset: 'never',
    meaning: 'A webhook whose attempts have all failed for this long is disabled.' },
} satisfies Record<string, Setting>;

// prettier-ignore
const worker = {
  workerHost: { name: 'HOOKLANE_WORKER_HOST', type: value.listenAddress, unset: 'as HOST',
    meaning: "The address of the worker's `/healthz`, `/readyz` and `/metrics`." },
  workerPort: { name: 'HOOKLANE_WORKER_PORT', type: port, default: '9293',
    meaning: 'Their port; further worker processes count up from it. Under `start` and `dev` the default is 0, any free port.' },
  workerProcesses: { name: 'HOOKLANE_WORKER_PROCESSES', type: value.integer(1, 256), default: '1',
    meaning: 'Worker processes that `worker`, `start` and `dev` run. Each can keep one core busy.' },
  workerConcurrency: { name: 'HOOKLANE_WORKER_CONCURRENCY', type: value.integer(1, 100_000), default: '1000',
    meaning: 'Lanes in flight in each worker process.' },
  leaseMs: { name: 'HOOKLANE_LEASE', type: value.duration('1s', '1h'), default: '15s',
    meaning: "How long a dead worker's lanes wait for another. A shorter lease also aborts requests sooner when Postgres stalls." },
  sweepIntervalMs: { name: 'HOOKLANE_SWEEP_INTERVAL', type: value.duration('10ms', '1h'), default: '1s',
    meaning: 'How often each worker asks Postgres for lanes that are due.' },
} satisfies Record<string, Setting>;

// prettier-ignore
const logs = {
  logLevel: { name: 'HOOKLANE_LOG_LEVEL', type: value.oneOf('error', 'warn', 'info', 'debug'), default: 'info',
    meaning: '`error`, `warn`, `info` or `debug`.' },
  logFormat: { name: 'HOOKLANE_LOG_FORMAT', type: value.oneOf('json', 'pretty'), unset: 'pretty on a terminal, else json',
    meaning: '`json` lines, or `pretty` ones for people.' },
} satisfies Record<string, Setting>;

// prettier-ignore
const client = {
  url: { name: 'HOOKLANE_URL', type: value.httpUrl, default: 'http://127.0.0.1:9292', secret: true,
    meaning: 'Where the command line and the SDK find the API.' },
  apiKey: { name: 'HOOKLANE_API_KEY', type: value.text, secret: true, meaning: 'The key that they send.' },
} satisfies Record<string, Setting>;

/** The one source of parsing, `hooklane --help` and docs/settings.md. */
export const SETTINGS = {
  ...storage,
  ...api,
  ...access,
  ...portal,
  ...intake,
  ...outgoing,
  ...retries,
  ...worker,
  ...logs,
  ...client,
};

export const SETTING_GROUPS: Record<string, Record<string, Setting>> = {
  Storage: storage,
  API: api,
  Access: access,
  Portal: portal,
  'Outbox and traces': intake,
  'Outgoing requests': outgoing,
  Retries: retries,
  Worker: worker,
  Logs: logs,
  'Command line and SDK': client,
};
