import type { Keyring } from '@hooklane/core';
import type { FaultLog, Logger, Settings, Tracer } from '@hooklane/runtime';
import type { Database } from '@hooklane/store';
import type { Metrics } from './metrics.ts';

/** What every part of a worker works with. */
export interface Context {
  /** This process, as the owner of leases. */
  id: string;
  settings: Settings;
  db: Database;
  keyring: Keyring;
  logger: Logger;
  metrics: Metrics;
  /** Left out while traces are off. */
  tracer?: Tracer;
  /** For errors that repeat until their cause is mended. An outage of Postgres is logged once for all parts. */
  report(subject: string, error: unknown): void;
  postgresFaults: FaultLog;
  /** Aborts when the worker should take on nothing more. */
  stopping: AbortSignal;
}
