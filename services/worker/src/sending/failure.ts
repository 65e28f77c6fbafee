import type { ErrorKind, ExchangeError } from '@hooklane/core';

/** An error that is already classified, with a message that is safe to show. */
export class SendFailure extends Error {
  readonly kind: ErrorKind;
  readonly reusedConnection: boolean;

  constructor(kind: ErrorKind, message: string, reusedConnection = false) {
    super(message);
    this.kind = kind;
    this.reusedConnection = reusedConnection;
  }

  toExchangeError(): ExchangeError {
    const { kind, message } = this;
    return this.reusedConnection ? { kind, message, reusedConnection: true } : { kind, message };
  }
}

const UNTRUSTED =
  "has a certificate from an unknown authority. Add that authority to HOOKLANE_CA_CERTIFICATES or to the webhook's request.tls.ca";

/** For each group of codes: the kind of error, and what to say of the host. */
const KNOWN_CODES: [RegExp, ErrorKind, string][] = [
  [/^ECONNREFUSED$/, 'connection_refused', 'refused the connection'],
  [/^E(CONNRESET|CONNABORTED|PIPE)$/, 'connection_reset', 'closed the connection without answering'],
  [/^E(HOST|NET)(UNREACH|DOWN)$/, 'unreachable', 'cannot be reached'],
  [/^ETIMEDOUT$/, 'timeout', 'did not respond'],
  [/^HPE_HEADER_OVERFLOW$/, 'invalid_response', 'answered with headers that are too large'],
  [/^HPE_/, 'invalid_response', 'answered with something other than valid HTTP'],
  [/SELF_SIGNED_CERT|^UNABLE_TO_(VERIFY_LEAF|GET_ISSUER)/, 'tls', UNTRUSTED],
  [/^CERT_HAS_EXPIRED$/, 'tls', 'has an expired certificate'],
  [/^ERR_TLS_CERT_ALTNAME_INVALID$/, 'tls', 'has a certificate for another name'],
  [/^ERR_SSL_.*CERTIFICATE_REQUIRED$/, 'tls', "requires a client certificate: set the webhook's request.tls"],
  [/^ERR_(SSL|OSSL|TLS)_|^EPROTO$/, 'tls', 'could not agree on a TLS connection'],
  [/^ERR_INVALID_(CHAR|HTTP_TOKEN)$/, 'network', 'was not called: a header or the method is not valid HTTP'],
];

/** An error's code. Its message is never used: it can quote a URL, a header or a key. */
export function codeOf(error: unknown): string {
  const code = (error as { code?: unknown } | undefined)?.code;
  return typeof code === 'string' ? code : 'UNKNOWN';
}

export function classify(error: unknown, host: string, otherwise: ErrorKind = 'network'): SendFailure {
  if (error instanceof SendFailure) return error;
  const code = codeOf(error);
  const [, kind = otherwise, what = 'could not be called'] =
    KNOWN_CODES.find(([codes]) => codes.test(code)) ?? [];
  return new SendFailure(kind, `${host} ${what} (${code})`);
}
