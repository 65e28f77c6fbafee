import { createPrivateKey, type KeyObject, X509Certificate } from 'node:crypto';
import type { TlsCredentials } from './exchange.ts';
import { parseAddress } from './networks.ts';

export interface TlsFault {
  /** The member of `tls` that is at fault, with no prefix. */
  field: keyof TlsCredentials;
  message: string;
}

const CERTIFICATE_START = '-----BEGIN CERTIFICATE-----';
const NOT_CERTIFICATES = `must be one or more PEM certificates, each starting with ${CERTIFICATE_START}`;

/** Every certificate in a PEM text, or nothing if it holds none or one is damaged. */
function readCertificates(pem: string): X509Certificate[] | undefined {
  const blocks = pem.split(CERTIFICATE_START).slice(1);
  try {
    const certificates = blocks.map((block) => new X509Certificate(CERTIFICATE_START + block));
    return certificates.length > 0 ? certificates : undefined;
  } catch {
    return undefined;
  }
}

/** Every reason why a webhook's TLS credentials could not be used. */
export function checkTls({ cert, key, passphrase, ca, serverName }: TlsCredentials): TlsFault[] {
  const faults: TlsFault[] = [];
  const fault = (field: TlsFault['field'], message: string): number => faults.push({ field, message });

  if (serverName !== undefined && !/^[\w-]+(\.[\w-]+)*\.?$/.test(serverName) && !parseAddress(serverName))
    fault('serverName', 'must be a host name in ASCII, with no scheme, port or *');
  if (ca !== undefined && !readCertificates(ca)) fault('ca', NOT_CERTIFICATES);

  const certificate = cert === undefined ? undefined : readCertificates(cert)?.[0];
  if (cert !== undefined && !certificate) fault('cert', NOT_CERTIFICATES);

  if (key === undefined) {
    if (cert !== undefined) fault('key', 'is missing: a client certificate needs its private key');
    else if (passphrase !== undefined) fault('passphrase', 'has no key to unlock');
    return faults;
  }
  if (cert === undefined) fault('cert', 'is missing: a private key needs its client certificate');

  const privateKey = readKey(key, passphrase);
  if (privateKey) {
    if (certificate?.checkPrivateKey(privateKey) === false) {
      fault('key', 'does not belong to the first certificate in cert');
    }
  } else if (key.includes('ENCRYPTED')) {
    fault('passphrase', passphrase ? 'does not unlock the key' : 'is missing: the key is encrypted');
  } else {
    fault('key', 'must be a PEM private key');
  }
  return faults;
}

function readKey(key: string, passphrase = ''): KeyObject | undefined {
  try {
    return createPrivateKey({ key, passphrase });
  } catch {
    return undefined;
  }
}
