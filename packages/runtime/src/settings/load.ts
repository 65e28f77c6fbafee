import { certificateFile, pemCertificates } from './certificates.ts';
import { createReader, SettingsError, type Environment, type Reader } from './reader.ts';
import { SETTINGS, type Setting } from './table.ts';
import { boolean } from './values.ts';

type Table = typeof SETTINGS;
type ValueOf<Key extends keyof Table> = ReturnType<Table[Key]['type']['parse']>;
type WithDefault = {
  [Key in keyof Table]: Table[Key] extends { default: string } ? Key : never;
}[keyof Table];
type Values = { [Key in WithDefault]: ValueOf<Key> } & {
  [Key in Exclude<keyof Table, WithDefault>]?: ValueOf<Key>;
};

export interface Account {
  username: string;
  password: string;
}

/** Variables that reach the services as part of a larger field. */
type Parts =
  | 'username'
  | 'password'
  | 'readOnlyUsername'
  | 'readOnlyPassword'
  | 'httpProxy'
  | 'httpsProxy'
  | 'noProxy'
  | 'caCertificates';

/** Durations are in milliseconds. table.ts gives the meaning of each field. */
export interface Settings extends Omit<Values, Parts | 'schemeWhitelist' | 'methodWhitelist'> {
  encryptionKeys: Buffer[];
  basicAuth: { readWrite?: Account; readOnly?: Account };
  schemeWhitelist: string[];
  methodWhitelist: string[];
  hostWhitelist: string[];
  allowedNetworks: string[];
  proxy: { http?: string; https?: string; noProxy: string[] };
  /** PEM text. */
  extraCaCertificates: string[];
  workerHost: string;
  /** The standard `OTEL_*` variables, which OpenTelemetry's SDK reads for itself. */
  otel: Environment;
  logFormat: 'json' | 'pretty';
}

export const PACT_CERTIFICATE = /^PACT_BROKER_WEBHOOK_CERTIFICATES__\d+__(CONTENT|PATH|DESCRIPTION)$/;
export const PACT_AUTH_ENABLED = 'PACT_BROKER_BASIC_AUTH_ENABLED';

function readPactCertificates(env: Environment, { read }: Reader): string[] {
  return Object.keys(env).flatMap((name) => {
    const part = PACT_CERTIFICATE.exec(name)?.[1];
    if (part === undefined || part === 'DESCRIPTION') return [];
    return read({ name, type: part === 'PATH' ? certificateFile : pemCertificates, secret: true }) ?? [];
  });
}

function readBasicAuth({ read, faults }: Reader): Settings['basicAuth'] {
  const enabled = read({ name: PACT_AUTH_ENABLED, type: boolean });

  function account(...pair: [Setting<string>, Setting<string>]): Account | undefined {
    const [username, password] = pair.map((half) =>
      read(enabled === false ? { ...half, aliases: [] } : half),
    );
    if (username && password) return { username, password };
    if (username || password) faults.push(`Set both ${pair[0].name} and ${pair[1].name}, or neither.`);
    return undefined;
  }

  const readWrite = account(SETTINGS.username, SETTINGS.password);
  const readOnly = account(SETTINGS.readOnlyUsername, SETTINGS.readOnlyPassword);
  if (enabled && !readWrite && !readOnly) {
    faults.push(
      `${PACT_AUTH_ENABLED} is true, but there is no account. Set PACT_BROKER_BASIC_AUTH_USERNAME and PACT_BROKER_BASIC_AUTH_PASSWORD.`,
    );
  }
  return { readWrite, readOnly };
}

/** Parses every setting in `env`, or throws a `SettingsError` that lists all the bad ones. */
export function loadSettings(env: Environment, options: { profile?: 'production' | 'dev' } = {}): Settings {
  const reader = createReader(env, options.profile ?? 'production');
  const { username, password, readOnlyUsername, readOnlyPassword, ...plain } = SETTINGS;
  const { httpProxy, httpsProxy, noProxy, caCertificates, ...values } = Object.fromEntries(
    Object.entries<Setting>(plain).map(([key, setting]) => [key, reader.read(setting)]),
  ) as Values;

  const settings: Settings = {
    ...values,
    encryptionKeys: values.encryptionKeys ?? [],
    basicAuth: readBasicAuth(reader),
    hostWhitelist: values.hostWhitelist ?? [],
    allowedNetworks: values.allowedNetworks ?? [],
    proxy: { http: httpProxy, https: httpsProxy, noProxy: noProxy ?? [] },
    extraCaCertificates: [...(caCertificates ?? []), ...readPactCertificates(env, reader)],
    otel: Object.fromEntries(
      Object.entries(env).filter(([name, text]) => name.startsWith('OTEL_') && text?.trim()),
    ),
    workerHost: values.workerHost ?? values.host,
    logFormat: values.logFormat ?? (process.stdout.isTTY ? 'pretty' : 'json'),
  };
  if (reader.faults.length > 0) throw new SettingsError(reader.faults);
  return settings;
}
