import { ApiError, ConnectionError } from './errors.ts';

const FIRST_DELAY_MS = 250;
const LONGEST_DELAY_MS = 8000;
/** A caller would rather hear of a longer wait than sit through it. */
const LONGEST_RETRY_AFTER_MS = 60_000;

const PASSING = [408, 500, 502, 503, 504];

/** Whether the request certainly changed nothing. The API answers 429 before it does any work. */
export function hadNoEffect(error: unknown): boolean {
  if (error instanceof ConnectionError) return !error.mayHaveArrived;
  return error instanceof ApiError && error.status === 429;
}

/** How long to wait before trying again, or undefined if that would be useless or unsafe. */
export function retryDelay(
  error: unknown,
  { repeatable, retriesMade, random }: { repeatable: boolean; retriesMade: number; random: number },
): number | undefined {
  const passing =
    error instanceof ConnectionError || (error instanceof ApiError && PASSING.includes(error.status));
  if (!hadNoEffect(error) && !(repeatable && passing)) return undefined;
  const asked = (error instanceof ApiError && error.retryAfterMs) || 0;
  if (asked > LONGEST_RETRY_AFTER_MS) return undefined;
  return Math.max(asked, Math.min(FIRST_DELAY_MS * 2 ** retriesMade, LONGEST_DELAY_MS)) * (1 + random / 4);
}

/** Retry-After holds seconds or a date. */
export function retryAfterMs(header: string | null, now: number): number | undefined {
  if (header === null) return undefined;
  const ms = /^\d+(\.\d+)?$/.test(header) ? Number(header) * 1000 : Date.parse(header) - now;
  return Number.isNaN(ms) ? undefined : Math.max(ms, 0);
}
