import { API_ROOT, PRODUCT } from './address.ts';
import { apiKey, signOut } from './key.ts';

export type FieldErrors = Record<string, string[]>;

export class ApiError extends Error {
  constructor(
    /** 0 if no answer came. */
    readonly status: number,
    message: string,
    readonly fields: FieldErrors = {},
  ) {
    super(message);
  }
}

/** `text` is the answer as it came. Payloads and definitions are read from it, since parsing rounds numbers. */
export interface Answer<Data> {
  data: Data;
  text: string;
}

export interface RequestOptions {
  /** A string is JSON text, and is sent as it is. */
  body?: string | object;
  /** In place of the key that is signed in. */
  key?: string;
  signal?: AbortSignal;
}

export async function request<Data>(
  method: string,
  path: string,
  { body, key = apiKey.get(), signal }: RequestOptions = {},
): Promise<Answer<Data>> {
  const { status, text } = await fetch(API_ROOT + path, {
    method,
    signal,
    headers: {
      ...(key !== undefined && { authorization: `Bearer ${key}` }),
      ...(body !== undefined && { 'content-type': 'application/json' }),
    },
    body: typeof body === 'object' ? JSON.stringify(body) : body,
  })
    .then(async (response) => ({ status: response.status, text: await response.text() }))
    .catch(() => {
      throw new ApiError(0, `${PRODUCT} cannot be reached. It may be down, or you may be offline.`);
    });
  const data = parsed(text);
  if (status === 204 || (status < 300 && data !== undefined)) return { data: data as Data, text };
  if (status === 401 && key !== undefined && key === apiKey.get()) signOut();

  const { error, errors } = (data ?? {}) as { error?: string; errors?: FieldErrors };
  const message = errors ? sentencesOf(errors).join('; ') : error;
  throw new ApiError(
    status,
    message ?? `An answer with status ${status} came, but not from ${PRODUCT}.`,
    errors,
  );
}

export function sentencesOf(errors: FieldErrors): string[] {
  return Object.entries(errors).flatMap(([field, messages]) => messages.map((text) => `${field} ${text}`));
}

export function asApiError(error: unknown): ApiError {
  return error instanceof ApiError ? error : new ApiError(0, (error as Error).message);
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
