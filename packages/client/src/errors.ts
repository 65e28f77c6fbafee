export class HooklaneError extends Error {
  override readonly name: string = 'HooklaneError';
  /** Set when publishing failed. Publishing again with this key cannot make a second event. */
  idempotencyKey?: string;
}

/** The API answered, and not with a success. */
export class ApiError extends HooklaneError {
  override readonly name: string = 'ApiError';

  constructor(
    readonly status: number,
    message: string,
    /** From the Retry-After header. */
    readonly retryAfterMs?: number,
  ) {
    super(message);
  }
}

/** 400. */
export class ValidationError extends ApiError {
  override readonly name = 'ValidationError';

  constructor(
    message: string,
    /** Messages by dotted field name. Empty if the body could not be read at all. */
    readonly errors: Record<string, string[]>,
  ) {
    super(400, message);
  }
}

/** 401 or 403. */
export class AccessError extends ApiError {
  override readonly name = 'AccessError';
}

/** 404. */
export class NotFoundError extends ApiError {
  override readonly name = 'NotFoundError';
}

/** 409. */
export class ConflictError extends ApiError {
  override readonly name = 'ConflictError';
}

/** 413. */
export class TooLargeError extends ApiError {
  override readonly name = 'TooLargeError';
}

/** 429. */
export class RateLimitError extends ApiError {
  override readonly name = 'RateLimitError';
}

/** No whole answer came. */
export class ConnectionError extends HooklaneError {
  override readonly name: string = 'ConnectionError';

  constructor(
    message: string,
    /** False only if no connection was made, so that the request cannot have had an effect. */
    readonly mayHaveArrived: boolean,
    options?: { cause?: unknown },
  ) {
    super(message, options);
  }
}

export class TimeoutError extends ConnectionError {
  override readonly name = 'TimeoutError';
}

/** A request that `verify` does not accept. */
export class VerificationError extends HooklaneError {
  override readonly name = 'VerificationError';

  constructor(
    readonly reason: 'missing_header' | 'wrong_signature' | 'timestamp',
    message: string,
  ) {
    super(message);
  }
}
