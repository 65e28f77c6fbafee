import { AccessError, ApiError, ConflictError, ConnectionError, NotFoundError } from '@hooklane/client';
import { TooLargeError, UnreadableError } from '@hooklane/core';
import { SettingsError } from '@hooklane/runtime/basics';

/** docs/cli.md lists these, and scripts depend on them. */
export const EXIT = { failed: 1, badInput: 2, notFound: 3, denied: 4, unavailable: 5, conflict: 6 } as const;

/** A fault in the arguments or in a file. */
export class InputError extends Error {}

/** Undefined for an error that is a bug of ours. */
export function exitCodeOf(error: unknown): number | undefined {
  if (error instanceof NotFoundError) return EXIT.notFound;
  if (error instanceof AccessError) return EXIT.denied;
  if (error instanceof ConflictError) return EXIT.conflict;
  if (error instanceof ApiError) return [400, 413].includes(error.status) ? EXIT.badInput : EXIT.unavailable;
  if (error instanceof ConnectionError) return EXIT.unavailable;
  const faults = [InputError, UnreadableError, TooLargeError, SettingsError];
  return faults.some((Fault) => error instanceof Fault) ? EXIT.badInput : undefined;
}

export function explain(error: Error): string {
  if (error instanceof AccessError && error.status === 401) {
    return `${error.message.split(':')[0]}: set HOOKLANE_API_KEY to a key of this API`;
  }
  if (error instanceof ConnectionError && !error.mayHaveArrived) {
    return `${error.message}. Is Hooklane running, and is HOOKLANE_URL right?`;
  }
  // Only a request can declare a charset.
  return error.message.replace(', or declare its charset', '').replaceAll('\n', ' ');
}

/** Says where an error arose, and keeps its kind, which decides the exit code. */
export function located(place: string, error: unknown): unknown {
  if (error instanceof Error) error.message = `${place}: ${error.message}`;
  return error;
}
