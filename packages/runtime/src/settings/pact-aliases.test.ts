import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createCertificateAuthority, scratchFolder } from '@hooklane/testkit';
import { loadSettings } from './load.ts';
import { settingWarnings } from './warnings.ts';

const BROKER = {
  PACT_BROKER_WEBHOOK_SCHEME_WHITELIST: 'https http',
  PACT_BROKER_WEBHOOK_HTTP_METHOD_WHITELIST: 'POST GET',
  PACT_BROKER_WEBHOOK_HOST_WHITELIST: 'github.com /.*\\.foo\\.com$/ *.bar.com 10.2.3.41/24',
  PACT_BROKER_WEBHOOK_HTTP_CODE_SUCCESS: '200 201 302',
  PACT_BROKER_WEBHOOK_RETRY_SCHEDULE: '10 60 120',
  PACT_BROKER_BASIC_AUTH_USERNAME: 'writer',
  PACT_BROKER_BASIC_AUTH_PASSWORD: 'two words',
  PACT_BROKER_BASIC_AUTH_READ_ONLY_USERNAME: 'reader',
  PACT_BROKER_BASIC_AUTH_READ_ONLY_PASSWORD: 'a,b',
  PACT_BROKER_ALLOW_PUBLIC_READ: 'true',
  PACT_BROKER_BASE_URL: 'https://broker.example https://broker.internal',
};

test("a Pact Broker's environment is read as it is, without a warning", () => {
  expect(loadSettings(BROKER)).toMatchObject({
    schemeWhitelist: ['https', 'http'],
    methodWhitelist: ['POST', 'GET'],
    hostWhitelist: ['github.com', '/.*\\.foo\\.com$/', '*.bar.com', '10.2.3.41/24'],
    successCodes: [200, 201, 302],
    retryScheduleMs: [10_000, 60_000, 120_000],
    basicAuth: {
      readWrite: { username: 'writer', password: 'two words' },
      readOnly: { username: 'reader', password: 'a,b' },
    },
    publicRead: true,
    baseUrl: 'https://broker.example',
  });
  expect(settingWarnings(BROKER)).toEqual([]);
});

test("Hooklane's own name wins over the alias", () => {
  expect(loadSettings({ ...BROKER, HOOKLANE_METHOD_WHITELIST: 'PUT' }).methodWhitelist).toEqual(['PUT']);
});

test('a bad value is reported under the name that was used', () => {
  expect(() => loadSettings({ PACT_BROKER_WEBHOOK_RETRY_SCHEDULE: 'often' })).toThrow(
    'PACT_BROKER_WEBHOOK_RETRY_SCHEDULE has a bad value "often"',
  );
});

test("the broker's switch turns its accounts off, and cannot be on without one", () => {
  expect(loadSettings({ ...BROKER, PACT_BROKER_BASIC_AUTH_ENABLED: 'false' }).basicAuth).toEqual({});
  expect(() => loadSettings({ PACT_BROKER_BASIC_AUTH_ENABLED: 'true' })).toThrow('there is no account');
});

test('certificates are gathered from files and from variables, with real or spelled line breaks', async () => {
  const [one, two, three] = await Promise.all([1, 2, 3].map(createCertificateAuthority));
  const scratch = scratchFolder();
  writeFileSync(join(scratch.path, 'one.pem'), one.cert.replaceAll('\n', '\r\n'));
  writeFileSync(join(scratch.path, 'two.pem'), two.cert);
  const { extraCaCertificates } = loadSettings({
    HOOKLANE_CA_CERTIFICATES: join(scratch.path, 'one.pem'),
    PACT_BROKER_WEBHOOK_CERTIFICATES__0__DESCRIPTION: 'Ours',
    PACT_BROKER_WEBHOOK_CERTIFICATES__0__PATH: join(scratch.path, 'two.pem'),
    PACT_BROKER_WEBHOOK_CERTIFICATES__1__CONTENT: three.cert.replaceAll('\n', '\\n'),
  });
  scratch.remove();
  expect(extraCaCertificates).toEqual([one.cert, two.cert, three.cert]);
});

test('a damaged certificate stops start-up', () => {
  const pem = '-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----';
  expect(() => loadSettings({ PACT_BROKER_WEBHOOK_CERTIFICATES__0__CONTENT: pem })).toThrow('is damaged');
});
