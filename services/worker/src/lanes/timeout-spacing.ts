const SPACING_MS = 10;
const LONGEST_SHARE_OF_TIMEOUT = 0.5;

/** How long a lane whose request has just timed out should wait before it goes on. */
export type TimeoutSpacing = (now: number, timeoutMs: number) => number;

/**
 * Requests that start together to receivers that hang also time out together, round after round, and each
 * burst would hold up the healthy lanes. Letting them go on one by one spreads them out for good. A lone
 * timeout waits for nothing.
 */
export function createTimeoutSpacing(): TimeoutSpacing {
  let freeAt = -Infinity;
  return (now, timeoutMs) => {
    const waitMs = Math.max(0, freeAt - now);
    const longestMs = timeoutMs * LONGEST_SHARE_OF_TIMEOUT;
    // When the line is full, those that come late are spread along it.
    if (waitMs > longestMs) return Math.random() * longestMs;
    freeAt = now + waitMs + SPACING_MS;
    return waitMs;
  };
}
