import { PACT_AUTH_ENABLED, PACT_CERTIFICATE } from './load.ts';
import type { Environment } from './reader.ts';
import { SETTINGS, type Setting } from './table.ts';

const KNOWN = new Set(
  Object.values<Setting>(SETTINGS)
    .flatMap((setting) => [setting, ...(setting.aliases ?? [])].map(({ name }) => name))
    .concat(PACT_AUTH_ENABLED),
);

/** Kubernetes makes these for every Service whose name starts with "hooklane". */
const SERVICE_LINK = /_SERVICE_(HOST|PORT)|_PORT_\d+_(TCP|UDP)/;

function warningFor(name: string, value: string): string | undefined {
  if (KNOWN.has(name) || PACT_CERTIFICATE.test(name)) return undefined;
  if (name === 'PACT_BROKER_DISABLE_SSL_VERIFICATION' && value.toLowerCase() !== 'false') {
    return `${name} is ignored: certificates are always verified. Trust yours with HOOKLANE_CA_CERTIFICATES.`;
  }
  if (/^PACT_BROKER_(WEBHOOK|BASIC_AUTH)_/.test(name))
    return `${name} is ignored: Hooklane has no such setting.`;
  if (!name.startsWith('HOOKLANE_') || SERVICE_LINK.test(name) || value.startsWith('tcp://'))
    return undefined;

  const bare = name.slice('HOOKLANE_'.length);
  const meant = [...KNOWN].find((known) => known === bare || known === `${name}S` || `${known}S` === name);
  return `${name} is not a setting and is ignored. ${meant ? `Did you mean ${meant}?` : '`hooklane --help` lists them.'}`;
}

/** A message for each variable that looks meant for Hooklane and has no effect. */
export function settingWarnings(env: Environment): string[] {
  return Object.entries(env).flatMap(([name, value]) => (value && warningFor(name, value)) || []);
}
