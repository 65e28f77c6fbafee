import { existsSync, readFileSync } from 'node:fs';
import { createSecureContext, rootCertificates, type SecureContext } from 'node:tls';
import { ConfigurationError, messageOf } from '@hooklane/core/errors';

/** Where Debian, Red Hat, SUSE and macOS keep their authorities. */
const SYSTEM_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];

function systemAuthorities(): string[] {
  const { SSL_CERT_FILE, NODE_EXTRA_CA_CERTS } = process.env;
  const paths = [SSL_CERT_FILE ?? SYSTEM_BUNDLES.find(existsSync), NODE_EXTRA_CA_CERTS];
  const bundles = paths.flatMap((path) => (path && existsSync(path) ? readFileSync(path, 'utf8') : []));
  return [...rootCertificates, ...bundles];
}

/**
 * Loads the PEM files that a URL names, once for all its connections. `names` are its parameters for the only
 * authorities to trust (or `system`), and for the certificate and key to show a server that asks who we are.
 */
export function loadTlsFiles(
  setting: string,
  parameters: Record<string, string | undefined>,
  names: { ca: string; cert: string; key: string; passphrase: string },
): SecureContext {
  function read(name: string): Buffer | undefined {
    const path = parameters[name];
    try {
      return path === undefined ? undefined : readFileSync(path);
    } catch (error) {
      throw new ConfigurationError(`The ${name} file of ${setting} cannot be read: ${messageOf(error)}`);
    }
  }

  const ca = parameters[names.ca] === 'system' ? systemAuthorities() : read(names.ca);
  const [cert, key] = [read(names.cert), read(names.key)];
  try {
    return createSecureContext({ ca, cert, key, passphrase: parameters[names.passphrase] });
  } catch (error) {
    throw new ConfigurationError(
      `The ${names.cert} and ${names.key} files of ${setting} cannot be used: ${messageOf(error)}. They must be a pair in PEM, and an encrypted key needs ${names.passphrase}=`,
    );
  }
}

/** Node's codes for a certificate that no authority we trust has signed. */
export const UNTRUSTED = /SELF_SIGNED|UNABLE_TO_(VERIFY_LEAF|GET_ISSUER)/;
export const WRONG_NAME = /ERR_TLS_CERT_ALTNAME_INVALID/;
