import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureContext, type SecureContext } from 'node:tls';
import type { TlsCredentials } from '@hooklane/core';
import { LRUCache } from 'lru-cache';
import { codeOf, SendFailure } from './failure.ts';

const MOST_KEPT_BYTES = 32 * 1024 * 1024;

/** About how much memory the context of these credentials takes. Parsed certificates are six times their text. */
export function contextBytes({ cert = '', key = '', ca = '' }: TlsCredentials = {}): number {
  return 6 * (cert.length + key.length + ca.length);
}

const fingerprints = new WeakMap<object, string>();

/** The same for equal credentials and for no others, so it can key sockets, sessions and tokens. */
export function fingerprint(credentials: object | undefined): string {
  if (!credentials) return '';
  if (!fingerprints.has(credentials))
    fingerprints.set(credentials, createHash('sha256').update(JSON.stringify(credentials)).digest('base64'));
  return fingerprints.get(credentials) as string;
}

/** Gives the TLS context for a webhook's credentials. Every authority adds to Node's own roots. */
export function createSecureContexts(extraCaCertificates: string[]): (tls?: TlsCredentials) => SecureContext {
  const contexts = new LRUCache<string, SecureContext>({ max: 500, maxSize: MOST_KEPT_BYTES });
  const nodeExtras = readNodeExtras();

  function build({ cert, key, passphrase, ca }: TlsCredentials): SecureContext {
    const added = ca ? [...extraCaCertificates, ca] : extraCaCertificates;
    // As with curl, an authority that was added is trusted even if it is an intermediate one.
    const secureContext = createSecureContext({
      cert,
      key,
      passphrase,
      allowPartialTrustChain: added.length > 0,
    });
    if (added.length === 0) return secureContext;
    // The `ca` option replaces the roots, and listing them all again parses some 150 certificates for each
    // context. addCACert, which that option calls, adds to a private copy of them instead.
    const native = secureContext.context as { addCACert(pem: string): void };
    for (const pem of [...nodeExtras, ...added]) native.addCACert(pem);
    return secureContext;
  }

  return (tls) => {
    const key = fingerprint(tls);
    try {
      const context = contexts.get(key) ?? build(tls ?? {});
      contexts.set(key, context, { size: 1 + contextBytes(tls) });
      return context;
    } catch (error) {
      throw new SendFailure('tls', `The webhook's request.tls could not be loaded (${codeOf(error)})`);
    }
  };
}

/** Node 20 leaves NODE_EXTRA_CA_CERTS out of a private copy of the roots. */
function readNodeExtras(): string[] {
  const path = process.env.NODE_EXTRA_CA_CERTS;
  try {
    return path ? [readFileSync(path, 'utf8')] : [];
  } catch {
    return []; // Node has warned of this at start-up.
  }
}
