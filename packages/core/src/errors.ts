/** Messages by dotted field name, such as `request.url`. */
export type FieldErrors = Record<string, string[]>;

/** Input that was readable but wrong, with every fault in it. */
export class ValidationError extends Error {
  override readonly name = 'ValidationError';

  constructor(readonly errors: FieldErrors) {
    super(
      Object.entries(errors)
        .map(([field, messages]) => `${field} ${messages.join(', and ')}`)
        .join('; '),
    );
  }
}

/** Input that could not be read at all: bytes that are not text, or text that is not JSON. */
export class UnreadableError extends Error {
  override readonly name = 'UnreadableError';
}

export class TooLargeError extends Error {
  override readonly name = 'TooLargeError';
}

/** A request that is valid in itself but contradicts what is stored. */
export class ConflictError extends Error {
  override readonly name = 'ConflictError';
}

/** A set-up that this process cannot serve. The message is one line, for the operator. */
export class ConfigurationError extends Error {
  override readonly name = 'ConfigurationError';
}

/** Reads by shape, since errors from Node's own modules fail `instanceof` in a sandboxed realm. */
export function messageOf(error: unknown): string {
  if (typeof error !== 'object' || error === null) return String(error);
  const { message, code } = error as { message?: string; code?: string };
  return message || code || 'unknown error';
}
