/** A turn starts with a small read, so that a slow receiver's backlog stays in Postgres. */
export const FIRST_READ = 4;

const GROWTH = 4;
const LARGEST_READ = 128;
const BYTES_IN_A_READ = 128 * 1024;

/**
 * How many deliveries to read after those of the `last` read, which lasted for `tookMs`. What is not sent within
 * the turn's `leftMs` is read again in the next, so a read holds no more than fits at this pace.
 */
export function nextReadSize(
  last: { found: number; largestBytes: number },
  { tookMs, leftMs }: { tookMs: number; leftMs: number },
): number {
  const inTime = Math.ceil((last.found * leftMs) / Math.max(tookMs, 1));
  const inMemory = Math.floor(BYTES_IN_A_READ / last.largestBytes);
  return Math.max(FIRST_READ, Math.min(last.found * GROWTH, LARGEST_READ, inTime, inMemory || 0));
}
