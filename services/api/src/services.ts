import type { Keyring, Whitelists } from '@hooklane/core';
import type { Publisher } from '@hooklane/publishing';
import type { Waker } from '@hooklane/queue';
import type { FaultLog, Logger, Settings, Tracer } from '@hooklane/runtime';
import type { Database } from '@hooklane/store';
import type { Guest } from './guest.ts';
import type { Metrics } from './metrics.ts';

/** What every route works with. */
export interface Services {
  settings: Settings;
  whitelists: Whitelists;
  db: Database;
  keyring: Keyring;
  waker: Waker;
  publisher: Publisher;
  guests: Guest[];
  logger: Logger;
  postgresFaults: FaultLog;
  metrics: Metrics;
  /** Left out while traces are off. */
  tracer?: Tracer;
}
