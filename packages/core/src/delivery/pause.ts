/** A lane's recent luck. Times are epoch milliseconds on the database's clock. */
export interface Health {
  /** When each attempt of the current run of failures ended. */
  failedAt: number[];
  pausedUntil?: number;
  /** The lane was paused and has not succeeded since, so one more failure pauses it again. */
  probing: boolean;
}

export interface PausePolicy {
  /** 0 never pauses. */
  pauseAfter: number;
  pauseForMs: number;
}

const FAILURE_WINDOW_MS = 5 * 60_000;

/** Gives the same object if nothing changes. */
export function afterSuccess(health: Health, now: number): Health {
  if (!health.probing && health.failedAt.length === 0) return health;
  // The end of the last pause is kept: deliveries that waited it out untried still go first.
  return {
    failedAt: [],
    probing: false,
    pausedUntil: health.pausedUntil && Math.min(health.pausedUntil, now),
  };
}

export function afterFailure(health: Health, { pauseAfter, pauseForMs }: PausePolicy, now: number): Health {
  if (pauseAfter === 0) return health;
  const failedAt = [...health.failedAt.filter((time) => time > now - FAILURE_WINDOW_MS), now];
  if (health.probing || failedAt.length >= pauseAfter)
    return { failedAt: [], probing: true, pausedUntil: now + pauseForMs };
  return { ...health, failedAt };
}

export function isPaused({ pausedUntil }: Health, now: number): boolean {
  return pausedUntil !== undefined && pausedUntil > now;
}
