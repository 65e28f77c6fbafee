import {
  AccessError,
  ApiError,
  ConflictError,
  ConnectionError,
  NotFoundError,
  RateLimitError,
  TooLargeError,
  ValidationError,
} from './errors.ts';
import { retryAfterMs } from './retry.ts';

const BY_STATUS: Record<number, typeof ApiError> = {
  401: AccessError,
  403: AccessError,
  404: NotFoundError,
  409: ConflictError,
  413: TooLargeError,
  429: RateLimitError,
};

const NEVER_CONNECTED = ['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN', 'UND_ERR_CONNECT_TIMEOUT'];

function bodyOf(text: string): { error?: unknown; errors?: unknown } {
  try {
    return Object(JSON.parse(text)) as object;
  } catch {
    return {};
  }
}

function isFieldErrors(errors: unknown): errors is Record<string, string[]> {
  return typeof errors === 'object' && errors !== null && Object.values(errors).every(Array.isArray);
}

/** The error for an answer that is no success. It may come from a proxy, and then has any body. */
export function refusal({ status, statusText, headers }: Response, text: string, origin: string): ApiError {
  const { error, errors } = bodyOf(text);
  if (status === 400 && isFieldErrors(errors)) {
    const faults = Object.entries(errors).map(([field, messages]) => `${field} ${messages.join(', and ')}`);
    return new ValidationError(faults.join('; '), errors);
  }
  const location = headers.get('location');
  const advice = location ? `, to ${location}: use that address, as redirects are not followed` : '';
  const message = typeof error === 'string' ? error : `${origin} answered ${status} ${statusText}${advice}`;
  if (status === 400) return new ValidationError(message, {});
  return new (BY_STATUS[status] ?? ApiError)(
    status,
    message,
    retryAfterMs(headers.get('retry-after'), Date.now()),
  );
}

/** The error for a `fetch` that threw. Its own message is only "fetch failed". */
export function connectionFailure(error: unknown, origin: string): ConnectionError {
  const { cause = error } = Object(error) as Error;
  const { code = '', message } = Object(cause) as { code?: string; message?: string };
  const reached = !NEVER_CONNECTED.includes(code);
  const what = reached ? 'No answer from' : 'Cannot connect to';
  return new ConnectionError(`${what} ${origin}: ${message?.trim() || code}`, reached, { cause });
}
