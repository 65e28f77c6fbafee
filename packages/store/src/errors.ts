import { messageOf } from '@hooklane/core';
import pg from 'pg';

/** Postgres could not be reached or did not answer in time. The statement may or may not have taken effect. */
export class DatabaseUnavailableError extends Error {
  override readonly name = 'DatabaseUnavailableError';

  constructor(cause: unknown) {
    super(`Postgres is unavailable: ${messageOf(cause)}`, { cause });
  }
}

export function isOutage(error: unknown): boolean {
  return error instanceof DatabaseUnavailableError;
}

export function sqlStateOf(error: unknown): string | undefined {
  return error instanceof pg.DatabaseError ? error.code : undefined;
}

/** Connection faults, exhausted resources, a stuck lock, a shutdown, disk faults, and a primary turned replica. */
const SERVER_FAULT = /^(08|53|55P03|57|58|25006|25P03)/;

/** Whether an error is the server's or the network's, and says nothing about the statement. */
export function isServerFault(error: unknown): boolean {
  const state = sqlStateOf(error);
  return state === undefined || SERVER_FAULT.test(state);
}

/** Whether the other connections to that server are probably broken too. A cancel or a stuck lock concerns one. */
export function isConnectionFault(error: unknown): boolean {
  return /^(08|57P|25006)/.test(sqlStateOf(error) ?? '08');
}

/** Whether another transaction got in the way, so that a second try may succeed. */
export function isCollision(error: unknown): boolean {
  const [uniqueViolation, deadlock] = ['23505', '40P01'];
  return [uniqueViolation, deadlock].includes(sqlStateOf(error) ?? '');
}
