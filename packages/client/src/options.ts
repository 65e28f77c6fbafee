export interface ClientOptions {
  /** Default: HOOKLANE_URL, or http://127.0.0.1:9292. A user and password in it are sent as Basic credentials. */
  url?: string;
  /** Default: HOOKLANE_API_KEY. */
  apiKey?: string;
  /** For each try, to the last byte of the answer. Default: 30,000. */
  timeoutMs?: number;
  /** How many times a call is tried again, where that is safe. Default: 4. */
  retries?: number;
  /** Default: the global one. */
  fetch?: typeof fetch;
}

export interface CallOptions extends Pick<ClientOptions, 'timeoutMs' | 'retries'> {
  /** Ends the call, and any wait between its tries. */
  signal?: AbortSignal;
  /** W3C trace context. That of an event or a test is passed on to the receiver. */
  traceparent?: string;
}

/** `URL.canParse` would not do: once Node 20 has optimised it, it refuses international host names. */
function isUrl(text: string): boolean {
  try {
    return Boolean(new URL(text));
  } catch {
    return false;
  }
}

/** Where the API is, and the Authorization header for it. No message here may quote either: both can be secret. */
export function addressOf(options: ClientOptions): { base: string; authorization?: string } {
  const given = (options.url ?? process.env.HOOKLANE_URL)?.trim() || 'http://127.0.0.1:9292';
  if (!/^https?:\/\/[^\s?#]+$/i.test(given) || !isUrl(given)) {
    throw new TypeError('The URL (HOOKLANE_URL) must start with http:// or https://, and have no query');
  }
  const key = (options.apiKey ?? process.env.HOOKLANE_API_KEY)?.trim();
  if (key && /[^ -~]/.test(key)) {
    throw new TypeError('The API key (HOOKLANE_API_KEY) has a line break, or a character that is not ASCII');
  }
  const { origin, pathname, username, password } = new URL(given);
  const account = `${username}:${password}`.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(parseInt(hex, 16)),
  );
  const basic = account === ':' ? undefined : `Basic ${btoa(account)}`;
  return { base: origin + pathname.replace(/\/+$/, ''), authorization: key ? `Bearer ${key}` : basic };
}

/** A timer takes anything else, Infinity too, for one millisecond. */
export function checkTimeout(timeoutMs: number): void {
  if (!(timeoutMs > 0 && timeoutMs < 2 ** 31))
    throw new TypeError('timeoutMs must be from 1 to 2,147,483,647');
}
