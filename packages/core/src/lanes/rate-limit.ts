import type { RateLimit } from '../webhooks/webhook.ts';

/**
 * A sliding window over a lane's recent calls, oldest first. Calls that end close together share an entry
 * under the latest one's time, which keeps the log short and errs on the receiver's side.
 */
export type CallLog = [endedAt: number, calls: number][];

const ENTRIES_PER_WINDOW = 20;

export function logCall(log: CallLog, limit: RateLimit, now: number): CallLog {
  const windowMs = limit.perSeconds * 1000;
  const slot = (time: number): number => Math.floor((time * ENTRIES_PER_WINDOW) / windowMs);
  // `now` may be ahead of the true time, so an entry is kept for a second window before it is forgotten.
  const recent = log.filter(([endedAt]) => endedAt > now - 2 * windowMs);
  const last = recent.at(-1);
  return last && slot(last[0]) === slot(now)
    ? [...recent.slice(0, -1), [now, last[1] + 1]]
    : [...recent, [now, 1]];
}

/** When the next call may start, or undefined if it may start now. Infinity if one in flight must end first. */
export function throttledUntil(
  log: CallLog,
  limit: RateLimit | undefined,
  now: number,
  inFlight = 0,
): number | undefined {
  if (!limit) return undefined;
  if (inFlight >= limit.max) return Infinity;
  let calls = inFlight;
  const filling = log.findLast(([, count]) => (calls += count) >= limit.max);
  const until = filling ? filling[0] + limit.perSeconds * 1000 : now;
  return until > now ? until : undefined;
}
