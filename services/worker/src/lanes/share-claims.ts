import { createBatcher } from '@hooklane/core';
import { type Claim, isOutage, type LaneId } from '@hooklane/store';
import { createTurnstile } from './turnstile.ts';

/** Lanes that are claimed together send together. More at once would only open more connections, and cost more memory. */
const LANES_PER_STATEMENT = 80;

/** Starting a request takes about a millisecond, in which no other lane is served. */
const STARTS_AT_ONCE = 8;
const CONSIDERATE_MS = 10_000;

/**
 * Keeps a fan-out from holding up the lanes that are woken singly. Its lanes stand in a line of their own, and
 * start a few at a time. That makes their statements smaller, so it is only done while there are such others.
 */
export function shareClaims(
  flush: (lanes: LaneId[]) => Promise<Claim[]>,
): (lane: LaneId, inBulk: boolean) => Promise<Claim> {
  const options = { capacity: LANES_PER_STATEMENT, isOutage, flush };
  const [claimInBulk, claimSingly] = [createBatcher(options), createBatcher(options)];
  const turnstile = createTurnstile(STARTS_AT_ONCE);
  let considerateUntil = 0;

  return async (lane, inBulk) => {
    if (!inBulk) {
      considerateUntil = performance.now() + CONSIDERATE_MS;
      return claimSingly(lane);
    }
    const claim = await claimInBulk(lane);
    if (performance.now() < considerateUntil) await turnstile();
    return claim;
  };
}
