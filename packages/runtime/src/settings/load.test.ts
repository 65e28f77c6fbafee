import { randomBytes } from 'node:crypto';
import { loadSettings } from './load.ts';
import { SETTINGS } from './table.ts';

const key = () => randomBytes(32);
const [firstKey, secondKey] = [key(), key()];

function faultsOf(env) {
  try {
    loadSettings(env);
    return [];
  } catch (error) {
    return error.faults;
  }
}

test('the defaults are safe for production', () => {
  expect(loadSettings({})).toMatchObject({
    databaseUrl: undefined,
    redisUrl: undefined,
    host: '127.0.0.1',
    port: 9292,
    workerHost: '127.0.0.1',
    workerPort: 9293,
    dataDir: './.hooklane',
    encryptionKeys: [],
    auth: 'on',
    schemeWhitelist: ['https'],
    methodWhitelist: ['POST'],
    hostWhitelist: [],
    allowedNetworks: [],
    showResponses: 'whitelisted',
    requestTimeoutMs: 10_000,
    retryInitialMs: 10_000,
    retryMaxMs: 3_600_000,
    retryScheduleMs: undefined,
    gcWindowMs: 7 * 86_400_000,
    retentionMs: 30 * 86_400_000,
    successCodes: Array.from({ length: 100 }, (_, index) => 200 + index),
    pauseAfter: 10,
    pauseForMs: 180_000,
    workerConcurrency: 1000,
    url: 'http://127.0.0.1:9292',
  });
});

test('the dev profile allows http, every method and loopback, and shows responses', () => {
  expect(loadSettings({}, { profile: 'dev' })).toMatchObject({
    schemeWhitelist: ['http', 'https'],
    methodWhitelist: expect.arrayContaining(['GET', 'PUT', 'PATCH', 'DELETE']),
    allowedNetworks: ['127.0.0.0/8', '::1'],
    showResponses: 'always',
  });
});

test('a setting that is given wins over the dev profile, even an empty list of networks', () => {
  const env = { HOOKLANE_SCHEME_WHITELIST: 'https', HOOKLANE_ALLOWED_NETWORKS: '' };
  expect(loadSettings(env, { profile: 'dev' })).toMatchObject({
    schemeWhitelist: ['https'],
    allowedNetworks: [],
  });
});

test('an empty variable, as Compose passes an unset one, leaves the default', () => {
  const empty = Object.fromEntries(Object.values(SETTINGS).map(({ name }) => [name, ' ']));
  expect(loadSettings(empty)).toEqual(loadSettings({}));
});

test.each([
  ['PORT', ' 8080 ', { port: 8080 }],
  ['HOST', '[::1]', { host: '::1', workerHost: '::1' }],
  ['HOOKLANE_AUTO_MIGRATE', 'No', { autoMigrate: false }],
  ['HOOKLANE_ALLOW_PUBLIC_READ', '1', { publicRead: true }],
  ['HOOKLANE_AUTH', 'OFF', { auth: 'off' }],
  ['HOOKLANE_REQUEST_TIMEOUT', '500ms', { requestTimeoutMs: 500 }],
  ['HOOKLANE_REQUEST_TIMEOUT', '2.5', { requestTimeoutMs: 2500 }],
  ['HOOKLANE_PAUSE_FOR', '5 m', { pauseForMs: 300_000 }],
  ['HOOKLANE_GC_WINDOW', '36H', { gcWindowMs: 129_600_000 }],
  ['HOOKLANE_RETRY_SCHEDULE', '0, 10s,1m  1d', { retryScheduleMs: [0, 10_000, 60_000, 86_400_000] }],
  ['HOOKLANE_METHOD_WHITELIST', 'post,put', { methodWhitelist: ['POST', 'PUT'] }],
  ['HOOKLANE_SUCCESS_CODES', '200-202, 302 201', { successCodes: [200, 201, 202, 302] }],
  ['HOOKLANE_BASE_URL', 'HTTPS://Hooks.example/api/', { baseUrl: 'https://hooks.example/api' }],
  ['HOOKLANE_ALLOWED_NETWORKS', '10.0.0.0/8,fd00::/8', { allowedNetworks: ['10.0.0.0/8', 'fd00::/8'] }],
  [
    'HOOKLANE_HOST_WHITELIST',
    '*.example.org,/^ci-\\d{1,3}[a, b]$/ 10.0.0.0/8, /x/i',
    { hostWhitelist: ['*.example.org', '/^ci-\\d{1,3}[a, b]$/', '10.0.0.0/8', '/x/i'] },
  ],
  [
    'HOOKLANE_ENCRYPTION_KEY',
    `${firstKey.toString('base64')}, ${secondKey.toString('base64url')}`,
    { encryptionKeys: [firstKey, secondKey] },
  ],
  ['https_proxy', 'proxy.example:3128', { proxy: { https: 'http://proxy.example:3128' } }],
  ['NO_PROXY', 'localhost, .example.org', { proxy: { noProxy: ['localhost', '.example.org'] } }],
  ['DATABASE_URL', 'postgresql://u@/db?host=/run', { databaseUrl: 'postgresql://u@/db?host=/run' }],
  ['REDIS_URL', 'rediss+sentinel://a:1,b:2/main', { redisUrl: 'rediss+sentinel://a:1,b:2/main' }],
])('%s reads %j', (name, text, expected) => {
  expect(loadSettings({ [name]: text })).toMatchObject(expected);
});

test.each([
  ['PORT', '65536', 'a whole number from 0 to 65535'],
  ['PORT', '80.5', 'a whole number'],
  ['HOST', 'http://localhost', 'without a scheme or a port'],
  ['HOST', 'localhost:9292', 'without a scheme or a port'],
  ['HOOKLANE_AUTO_MIGRATE', 'maybe', 'true or false'],
  ['HOOKLANE_REQUEST_TIMEOUT', '10 seconds', '500ms, 10s, 5m'],
  ['HOOKLANE_REQUEST_TIMEOUT', '0', 'from 1ms to 1h'],
  ['HOOKLANE_RETRY_SCHEDULE', '10 soon', 'separated by spaces or commas'],
  ['HOOKLANE_SCHEME_WHITELIST', 'ftp', 'http or https'],
  ['HOOKLANE_SUCCESS_CODES', '299-200', 'a range such as 200-299'],
  ['HOOKLANE_SUCCESS_CODES', '2xx', 'a range such as 200-299'],
  ['HOOKLANE_SHOW_RESPONSES', 'true', 'whitelisted, always or never'],
  ['HOOKLANE_HOST_WHITELIST', 'https://example.org', 'Leave out any scheme'],
  ['HOOKLANE_HOST_WHITELIST', '/(/', 'not a valid RE2 regular expression'],
  ['HOOKLANE_ALLOWED_NETWORKS', '10.0.0.0/33', 'CIDR range'],
  ['HOOKLANE_BASE_URL', 'hooks.example', 'http:// or https://'],
  ['HOOKLANE_CA_CERTIFICATES', './absent.pem', 'no such file'],
])('%s=%s is refused with its name, its value and the forms it takes', (name, text, forms) => {
  const [fault, ...others] = faultsOf({ [name]: text });
  expect(fault).toContain(`${name} has a bad value "${text}"`);
  expect(fault).toContain(forms);
  expect(others).toEqual([]);
});

test('every bad setting is reported at once', () => {
  expect(faultsOf({ PORT: 'x', HOOKLANE_RETENTION: 'y', HOOKLANE_BASIC_AUTH_USERNAME: 'z' })).toEqual([
    expect.stringContaining('HOOKLANE_RETENTION'),
    expect.stringContaining('PORT'),
    'Set both HOOKLANE_BASIC_AUTH_USERNAME and HOOKLANE_BASIC_AUTH_PASSWORD, or neither.',
  ]);
});

test.each([
  ['DATABASE_URL', 'mysql://user:hunter2@db', 'postgres://'],
  ['DATABASE_URL', 'postgres://user:hunter2#1@db/hooks', 'percent-encode'],
  ['DATABASE_URL', 'postgres://user:hunter2/1@db/hooks', 'percent-encode'],
  ['REDIS_URL', ':hunter2@cache', 'redis://'],
  ['HOOKLANE_ENCRYPTION_KEY', 'hunter2', 'openssl rand -base64 32'],
  ['HOOKLANE_ADMIN_KEY', 'hunter2 hunter2', 'without spaces'],
  ['HTTPS_PROXY', 'socks5://user:hunter2@proxy', 'http://'],
])('a bad %s is named and never printed', (name, text, forms) => {
  const [fault] = faultsOf({ [name]: text });
  expect(fault).toMatch(new RegExp(`^${name} has a bad value`));
  expect(fault).toContain(forms);
  expect(fault).not.toContain('hunter2');
});

test.each(['https://user:hunter2@example.org/?a', 'user:hunter2@example.org/?a', 'ftp://u:a"//hunter2@b?'])(
  'the password of %s is never printed, whichever variable it was pasted into',
  (url) => {
    const faults = faultsOf(Object.fromEntries(Object.values(SETTINGS).map(({ name }) => [name, url])));
    expect(faults.length).toBeGreaterThan(30);
    expect(faults.join('\n')).not.toContain('hunter2');
  },
);
