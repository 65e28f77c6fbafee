/** How a lane's receiver has answered lately. Times are epoch milliseconds on the database's clock. */
export interface Health {
  /** When each attempt of the current run of failures ended, as far as they count towards a pause. */
  failedAt: number[];
  pausedUntil?: number;
  /** The lane was paused and has not succeeded since, so one more failure pauses it again. */
  probing: boolean;
  /** When the first attempt failed that no success has followed. */
  failingSince?: number;
  slowdown?: Slowdown;
}

/** The receiver has asked for fewer requests. */
export interface Slowdown {
  until: number;
  /** How often it has asked since it last took a delivery. */
  times: number;
  /** Requests allowed in flight: one at first, and one more for each success. */
  calls: number;
}

export interface PausePolicy {
  /** 0 never pauses. */
  pauseAfter: number;
  pauseForMs: number;
}

const FAILURE_WINDOW_MS = 5 * 60_000;

/** Gives the same object if nothing changes. */
export function afterSuccess(health: Health, now: number, concurrency = 1): Health {
  const { failedAt, probing, failingSince, slowdown, pausedUntil } = health;
  if (!probing && failedAt.length === 0 && failingSince === undefined && !slowdown) return health;
  return {
    failedAt: [],
    probing: false,
    // The end of the last pause is kept: deliveries that waited it out untried still go first.
    pausedUntil: pausedUntil && Math.min(pausedUntil, now),
    slowdown: slowdown && eased(slowdown, now, concurrency),
  };
}

/** A request that was in flight beside the refused one does not end the wait. */
function eased(slowdown: Slowdown, now: number, concurrency: number): Slowdown | undefined {
  if (slowdown.until > now) return slowdown;
  const calls = slowdown.calls + 1;
  return calls < concurrency ? { ...slowdown, times: 0, calls } : undefined;
}

export function afterFailure(health: Health, { pauseAfter, pauseForMs }: PausePolicy, now: number): Health {
  const failing = { ...health, failingSince: health.failingSince ?? now };
  if (pauseAfter === 0) return failing;
  const failedAt = [...health.failedAt.filter((time) => time > now - FAILURE_WINDOW_MS), now];
  return health.probing || failedAt.length >= pauseAfter
    ? { ...failing, failedAt: [], probing: true, pausedUntil: now + pauseForMs }
    : { ...failing, failedAt };
}

/** `waitMs` gives the wait for the nth request to slow down. Those that come during a wait count as one. */
export function afterSlowDown(health: Health, waitMs: (times: number) => number, now: number): Health {
  const { until = 0, times: before = 0 } = health.slowdown ?? {};
  const times = until > now ? before : before + 1;
  return {
    ...health,
    failingSince: health.failingSince ?? now,
    slowdown: { until: Math.max(until, now + waitMs(times)), times, calls: 1 },
  };
}
