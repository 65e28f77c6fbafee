import { settingWarnings } from './warnings.ts';

test.each([
  ['HOOKLANE_PORT', 'Did you mean PORT?'],
  ['HOOKLANE_ENCRYPTION_KEYS', 'Did you mean HOOKLANE_ENCRYPTION_KEY?'],
  ['HOOKLANE_ALLOWED_NETWORK', 'Did you mean HOOKLANE_ALLOWED_NETWORKS?'],
  ['HOOKLANE_COLOUR', '`hooklane --help` lists them'],
  ['PACT_BROKER_WEBHOOK_REDACT_SENSITIVE_DATA', 'no such setting'],
  ['PACT_BROKER_DISABLE_SSL_VERIFICATION', 'HOOKLANE_CA_CERTIFICATES'],
])('%s has no effect, and the warning says so without its value', (name, advice) => {
  const [warning] = settingWarnings({ [name]: 'hunter2' });
  expect(warning).toContain(name);
  expect(warning).toContain(advice);
  expect(warning).not.toContain('hunter2');
});

test("other programs' variables and the links of a Kubernetes Service draw no warning", () => {
  const env = {
    PATH: '/bin',
    PACT_BROKER_TOKEN: 'for the client',
    HOOKLANE_API_SERVICE_HOST: '10.0.0.1',
    HOOKLANE_API_PORT: 'tcp://10.0.0.1:80',
    HOOKLANE_API_PORT_80_TCP_PROTO: 'tcp',
  };
  expect(settingWarnings(env)).toEqual([]);
});
