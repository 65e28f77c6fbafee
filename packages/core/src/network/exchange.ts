/** PEM text for one webhook: a client certificate with its key, and authorities to trust. */
export interface TlsCredentials {
  cert?: string;
  key?: string;
  passphrase?: string;
  ca?: string;
  /** The name to send and to verify, where it is not the URL's host. */
  serverName?: string;
}

/** The OAuth2 client credentials grant (RFC 6749, section 4.4). */
export interface OAuth2Credentials {
  tokenUrl: string;
  clientId: string;
  clientSecret: string;
  scope?: string;
  audience?: string;
  /** Further parameters of the token request, such as `resource`. */
  params?: Record<string, string>;
  /** Where the client's id and secret go. `basic`, the default, form-encodes them first, and `basic-raw` does not. */
  authMethod?: 'basic' | 'basic-raw' | 'body';
}

export interface OutgoingRequest {
  method: string;
  /** Holds no user name or password. */
  url: URL;
  /** Names are lower case. Values are byte strings: one latin1 character for each byte. */
  headers: Record<string, string>;
  /** How names are spelt on the wire, by their lower case. */
  headerNames?: ReadonlyMap<string, string>;
  body?: Buffer;
  /** How much of the response's body to read. Default: as much as is recorded. */
  answerBytes?: number;
  tls?: TlsCredentials;
  oauth2?: OAuth2Credentials;
}

export interface ReceivedResponse {
  status: number;
  reason: string;
  httpVersion: string;
  headers: Record<string, string>;
  /** Readable text: decompressed, decoded, and free of NUL bytes. */
  body: string;
  /** Why `body` is not all that the receiver sent: it was too long, too slow, binary or broken. */
  note?: string;
}

export const ERROR_KINDS = [
  'blocked',
  'timeout',
  'dns',
  'connection_refused',
  'connection_reset',
  'unreachable',
  'tls',
  'proxy',
  'oauth2',
  'invalid_response',
  'aborted',
  'template',
  'network',
] as const;

export type ErrorKind = (typeof ERROR_KINDS)[number];

export interface ExchangeError {
  kind: ErrorKind;
  /** Never holds a secret, a path or a query. */
  message: string;
  /** A kept-alive connection was reset. The receiver has probably just closed it, so try again at once. */
  reusedConnection?: true;
}

/** What came of one request. */
export type Exchange = (
  { response: ReceivedResponse; error?: undefined } | { error: ExchangeError; response?: undefined }
) & {
  /** Secrets that the sender added, such as an OAuth2 token, for the caller to redact. */
  credentials?: string[];
  /** Where a redirect leads, in words that are safe to show to anyone. */
  redirect?: string;
};
