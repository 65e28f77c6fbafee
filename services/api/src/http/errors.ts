import { STATUS_CODES } from 'node:http';
import {
  ConflictError,
  type FieldErrors,
  TooLargeError,
  UnreadableError,
  ValidationError,
} from '@hooklane/core';
import { isOutage } from '@hooklane/store';
import { HAL, JSON_TYPE } from './hal.ts';
import type { Reply } from './route.ts';

const PROBLEM = 'application/problem+json';

export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly headers?: Record<string, string>,
    readonly type?: string,
  ) {
    super(message);
  }
}

/** Faults in the query, and not in the body. */
export class QueryError extends ValidationError {}

export function notFound(what: string): never {
  throw new HttpError(404, `No ${what} was found`);
}

export interface Failure {
  status: number;
  message: string;
  errors?: FieldErrors;
  inQuery?: boolean;
  headers?: Record<string, string>;
  /** Default: JSON. */
  type?: string;
}

/** What to tell the caller of an error, or undefined if it is a fault of ours. */
export function failureOf(error: unknown): Failure | undefined {
  if (error instanceof HttpError) return error;
  if (error instanceof ValidationError) {
    return {
      status: 400,
      message: error.message,
      errors: error.errors,
      inQuery: error instanceof QueryError,
    };
  }
  if (error instanceof UnreadableError) return { status: 400, message: error.message };
  if (error instanceof ConflictError) return { status: 409, message: error.message };
  if (error instanceof TooLargeError) return { status: 413, message: error.message };
  if (!isOutage(error)) return undefined;
  const message = 'The database is unavailable: try again, with the same id if this was an event';
  return { status: 503, message, headers: { 'retry-after': '2' } };
}

export function failureReply(
  failure: Failure,
  accept: string | undefined,
  base: string,
  path: string,
): Reply {
  const { status, message, errors, headers, type = JSON_TYPE } = failure;
  if (!accept?.includes(PROBLEM)) {
    return errors
      ? { status, type: HAL, body: { errors } }
      : { status, headers, type, body: { error: message } };
  }
  const problem = errors
    ? {
        type: `${base}/problems/validation-error`,
        title: 'Validation errors',
        errors: problemsOf(errors, base),
      }
    : { type: 'about:blank', title: STATUS_CODES[status] };
  return {
    status,
    headers,
    type: `${PROBLEM};charset=utf-8`,
    body: { ...problem, status, detail: message, instance: path },
  };
}

function problemsOf(errors: FieldErrors, base: string): object[] {
  return Object.entries(errors).flatMap(([field, messages]) =>
    messages.map((detail) => ({
      type: `${base}/problems/invalid-body-property-value`,
      title: 'Invalid body parameter',
      detail,
      pointer: `/${field.replaceAll('~', '~0').replaceAll('/', '~1').replaceAll('.', '/')}`,
    })),
  );
}
