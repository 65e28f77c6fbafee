import { ConfigurationError } from '@hooklane/core';
import { describeError } from './log-text.ts';
import type { Logger } from './logger.ts';

const SUMMARY_INTERVAL_MS = 30_000;

export interface FaultLog {
  failed(error: unknown): void;
  /** Cheap enough to call after every success. */
  recovered(): void;
}

/**
 * Logs an outage as its start, a summary every 30 s and its end, however often the work fails in between.
 * A fault that says what to change is logged once.
 */
export function createFaultLog(logger: Logger, subject: string, now: () => number = Date.now): FaultLog {
  let failures = 0;
  const advised = new Set<string>();
  let announced = false;
  let loggedAt = -Infinity;

  return {
    failed(error) {
      if (error instanceof ConfigurationError) {
        if (!advised.has(error.message)) logger.warn(`${subject} needs attention`, { error: error.message });
        advised.add(error.message);
        return;
      }
      failures += 1;
      // The interval outlasts a recovery, so work that fails every other time cannot flood the log either.
      if (now() - loggedAt < SUMMARY_INTERVAL_MS) return;
      logger.error(`${subject} ${announced ? 'is still failing' : 'failed'}`, {
        error: describeError(error),
        failures,
      });
      loggedAt = now();
      announced = true;
    },
    recovered() {
      if (!announced) return;
      logger.info(`${subject} recovered`, { failures });
      failures = 0;
      announced = false;
    },
  };
}
