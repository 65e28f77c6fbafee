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

/** The wait that a Retry-After header asks for, up to the policy's longest delay. */
export function requestedDelay(
  policy: RetryPolicy,
  header: string | undefined,
  now: number,
): number | undefined {
  const value = header?.trim() ?? '';
  // An HTTP date starts with its day's name, and is in GMT even in the old form that does not say so.
  const date = /^(mon|tue|wed|thu|fri|sat|sun).* \d\d:\d\d:\d\d/i.test(value)
    ? Date.parse(value.endsWith('GMT') ? value : `${value} GMT`)
    : NaN;
  const delay = /^\d+$/.test(value) ? Number(value) * 1000 : date - now;
  if (Number.isNaN(delay)) return undefined;
  return Math.min(delay, Math.max(...(policy.retryScheduleMs ?? [policy.retryMaxMs])));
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
