import { KeyObject, webcrypto } from 'node:crypto';
import { isIP } from 'node:net';

/** PEM text. */
export interface IssuedCertificate {
  cert: string;
  key: string;
}

export interface CertificateOptions {
  /** Host names and IP addresses. The first is also the common name. Default: localhost, 127.0.0.1 and ::1. */
  names?: string[];
  /** Default: false. */
  expired?: boolean;
}

export interface CertificateAuthority {
  /** The authority's own certificate as PEM text, for the other side to trust. */
  cert: string;
  /** Issues a certificate that serves both a server and a client. */
  issue(options?: CertificateOptions): Promise<IssuedCertificate>;
  /** An authority whose certificate this one has signed. */
  intermediate(): Promise<CertificateAuthority>;
}

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const DAY_MS = 86_400_000;

const generateKeys = (): Promise<webcrypto.CryptoKeyPair> =>
  webcrypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify']);
const inDays = (days: number): Date => new Date(Date.now() + days * DAY_MS);

/** A private certificate authority that lives in memory. It needs no openssl. */
export function createCertificateAuthority(): Promise<CertificateAuthority> {
  return createAuthority();
}

async function createAuthority(parent?: {
  name: string;
  key: webcrypto.CryptoKey;
}): Promise<CertificateAuthority> {
  // Loaded here, so that the many suites with no TLS do not pay for it. The library needs the polyfill first.
  await import('reflect-metadata');
  const x509 = await import('@peculiar/x509');

  const authorityKeys = await generateKeys();
  const name = `CN=Hooklane test authority ${webcrypto.randomUUID()}`;
  const authority = await x509.X509CertificateGenerator.create({
    subject: name,
    issuer: parent?.name ?? name,
    publicKey: authorityKeys.publicKey,
    signingKey: parent?.key ?? authorityKeys.privateKey,
    signingAlgorithm: ALGORITHM,
    notBefore: inDays(-2),
    notAfter: inDays(7),
    extensions: [
      new x509.BasicConstraintsExtension(true, undefined, true),
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign, true),
    ],
  });

  return {
    cert: `${authority.toString('pem')}\n`,
    intermediate: () => createAuthority({ name, key: authorityKeys.privateKey }),
    async issue({ names = ['localhost', '127.0.0.1', '::1'], expired = false } = {}) {
      const keys = await generateKeys();
      const { serverAuth, clientAuth } = x509.ExtendedKeyUsage;
      const certificate = await x509.X509CertificateGenerator.create({
        subject: [{ CN: names.slice(0, 1) }],
        issuer: authority.subject,
        publicKey: keys.publicKey,
        signingKey: authorityKeys.privateKey,
        signingAlgorithm: ALGORITHM,
        notBefore: inDays(-2),
        notAfter: inDays(expired ? -1 : 7),
        extensions: [
          new x509.SubjectAlternativeNameExtension(
            names.map((value) => ({ type: isIP(value) ? 'ip' : 'dns', value })),
          ),
          new x509.ExtendedKeyUsageExtension([serverAuth, clientAuth]),
        ],
      });
      return {
        cert: `${certificate.toString('pem')}\n`,
        key: KeyObject.from(keys.privateKey).export({ type: 'pkcs8', format: 'pem' }).toString(),
      };
    },
  };
}
