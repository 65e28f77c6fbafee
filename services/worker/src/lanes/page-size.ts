/** A turn starts with a small page, so that a slow receiver's backlog stays in Postgres. */
export const FIRST_PAGE = 4;

const GROWTH = 4;
const LARGEST_PAGE = 64;
const PAGE_BYTES = 128 * 1024;

/**
 * How many deliveries to claim after `page`, which took `tookMs`. What is not sent within the turn's `leftMs`
 * is read again in the next, so a page holds no more than fits at this pace.
 */
export function nextPageSize(
  page: { payloadBytes: number }[],
  { tookMs, leftMs }: { tookMs: number; leftMs: number },
): number {
  const inTime = Math.ceil((page.length * leftMs) / tookMs);
  const inMemory = Math.floor(PAGE_BYTES / Math.max(...page.map(({ payloadBytes }) => payloadBytes)));
  return Math.max(1, Math.min(page.length * GROWTH, LARGEST_PAGE, inTime, inMemory));
}
