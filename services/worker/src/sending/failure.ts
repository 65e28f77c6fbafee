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
  [
    /^UNABLE_TO_VERIFY_LEAF/,
    'tls',
    `${UNTRUSTED}. If it is a public one, the server has left its intermediate certificate out`,
  ],
  [/SELF_SIGNED_CERT|^UNABLE_TO_GET_ISSUER/, 'tls', UNTRUSTED],
  [/^CERT_HAS_EXPIRED$/, 'tls', 'has an expired certificate, which its owner must renew'],
  [
    /^CERT_NOT_YET_VALID$/,
    'tls',
    "has a certificate that is not valid yet: check its dates and the worker's clock",
  ],
  [
    /^ERR_TLS_CERT_ALTNAME_INVALID$/,
    'tls',
    'has a certificate for another name: give that name as request.tls.serverName',
  ],
  [
    /^ERR_SSL_.*UNRECOGNIZED_NAME$/,
    'tls',
    'has no certificate for this name: give one that it serves as request.tls.serverName',
  ],
  [/^ERR_SSL_.*CERTIFICATE_REQUIRED$/, 'tls', "requires a client certificate: set the webhook's request.tls"],
  [
    /^ERR_SSL_.*ALERT_.*(CERTIFICATE|UNKNOWN_CA|ACCESS_DENIED)/,
    'tls',
    'refused the client certificate: check request.tls.cert, and that the receiver trusts its authority',
  ],
  [
    /^ERR_SSL_(WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG)$/,
    'tls',
    "does not speak TLS on this port: check the URL's port, or use http",
  ],
  [
    /^ERR_SSL_.*(PROTOCOL_VERSION|UNSUPPORTED_PROTOCOL|LEGACY_RENEGOTIATION|KEY_TOO_SMALL)/,
    'tls',
    'offers only outdated TLS: its owner must enable TLS 1.2 or later, with current keys',
  ],
  [
    /^ERR_SSL_.*HANDSHAKE_FAILURE$/,
    'tls',
    'refused the TLS handshake: it may need a client certificate in request.tls, another request.tls.serverName, or current ciphers',
  ],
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
  if (otherwise === 'tls' && code === 'ECONNRESET')
    return new SendFailure(
      'connection_reset',
      `${host} closed the connection during the TLS handshake: check that the port speaks TLS, and whether it needs request.tls (${code})`,
    );
  const [, kind = otherwise, what = 'could not be called'] =
    KNOWN_CODES.find(([codes]) => codes.test(code)) ?? [];
  return new SendFailure(kind, `${host} ${what} (${code})`);
}
