import type { DeliveryOptions } from '../webhooks/webhook.ts';

/** The server's defaults, as the settings name them. */
export interface RetryPolicy {
  retryInitialMs: number;
  retryMaxMs: number;
  /** A fixed list of delays, instead of doubling. */
  retryScheduleMs?: number[];
  gcWindowMs: number;
  successCodes: number[];
  requestTimeoutMs: number;
}

const JITTER = 0.2;

/** A requested wait of zero must not turn retries into a tight loop. */
const SHORTEST_REQUESTED_DELAY_MS = 1000;

/** An empty schedule asks for at most one request, whatever becomes of it or of its worker. */
export function sendsOnce({ retryScheduleMs }: RetryPolicy): boolean {
  return retryScheduleMs?.length === 0;
}

export function policyFor(options: DeliveryOptions | undefined, defaults: RetryPolicy): RetryPolicy {
  return {
    retryInitialMs: defaults.retryInitialMs,
    retryMaxMs: defaults.retryMaxMs,
    retryScheduleMs: options?.retrySchedule?.map((seconds) => seconds * 1000) ?? defaults.retryScheduleMs,
    gcWindowMs: defaults.gcWindowMs,
    successCodes: options?.successCodes ?? defaults.successCodes,
    requestTimeoutMs:
      options?.timeoutSeconds === undefined
        ? defaults.requestTimeoutMs
        : Math.ceil(options.timeoutSeconds * 1000),
  };
}

/** The wait after a delivery's nth failure, or undefined once its schedule is used up. `random` is in [0, 1). */
export function retryDelay(policy: RetryPolicy, failures: number, random: number): number | undefined {
  if (policy.retryScheduleMs) return policy.retryScheduleMs[failures - 1];
  const delay = Math.min(policy.retryInitialMs * 2 ** (failures - 1), policy.retryMaxMs);
  return delay * (1 + JITTER * (2 * random - 1));
}

/** The same, where the receiver may have asked for a wait. That is kept to, up to the policy's longest delay. */
export function agreedDelay(
  policy: RetryPolicy,
  failures: number,
  requestedMs: number | undefined,
  random: number,
): number | undefined {
  const planned = retryDelay(policy, failures, random);
  if (planned === undefined || requestedMs === undefined) return planned;
  return within(requestedMs, planned, policy.retryScheduleMs ?? [policy.retryMaxMs]);
}

/**
 * How long a whole lane waits when its receiver asks for the nth time in a row to slow down. A short schedule
 * of the webhook's own does not shorten this, since it is about one delivery.
 */
export function slowDownDelay(
  policy: RetryPolicy,
  times: number,
  requestedMs: number | undefined,
  random: number,
): number {
  const planned = retryDelay({ ...policy, retryScheduleMs: undefined }, times, random) as number;
  if (requestedMs === undefined) return planned;
  return within(requestedMs, planned, [policy.retryMaxMs, ...(policy.retryScheduleMs ?? [])]);
}

function within(requestedMs: number, plannedMs: number, delays: number[]): number {
  return Math.max(
    Math.min(requestedMs, Math.max(...delays)),
    Math.min(plannedMs, SHORTEST_REQUESTED_DELAY_MS),
  );
}

/** How many more attempts a pending delivery gets if all of them fail, jitter aside. */
export function attemptsRemaining(policy: RetryPolicy, failures: number, windowLeftMs: number): number {
  if (policy.retryScheduleMs) return Math.max(1, policy.retryScheduleMs.length + 1 - failures);
  for (let attempts = 1, left = windowLeftMs; ; attempts++) {
    const delay = retryDelay(policy, failures + attempts, 0.5) as number;
    if (delay >= left) return attempts;
    if (delay >= policy.retryMaxMs || delay === 0) return attempts + Math.floor(left / Math.max(delay, 1));
    left -= delay;
  }
}
