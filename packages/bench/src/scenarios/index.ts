import type { Scenario } from '../scenario.ts';
import { bulkRuns } from './bulk.ts';
import { batchedBacklog, busyWebhook, deepBacklog, manyWebhooks, slowReceiver } from './drain.ts';
import { farPostgres, tlsReceivers } from './field.ts';
import { latency } from './latency.ts';
import { million } from './million.ts';
import { fairShares, largeFanOut } from './neighbours.ts';
import { outbox } from './outbox.ts';
import { fanOut, intake, unmatched } from './publish.ts';
import { heldSnapshot, soak } from './running.ts';
import { failedAttempts, size } from './size.ts';
import { slowDown } from './slow-down.ts';
import { sweep, upgrade } from './upgrade.ts';

export const SCENARIOS: Record<string, Scenario> = {
  deep: deepBacklog,
  batched: batchedBacklog,
  busy: busyWebhook,
  many: manyWebhooks,
  slow: slowReceiver,
  'slow-down': slowDown,
  far: farPostgres,
  tls: tlsReceivers,
  intake,
  outbox,
  unmatched,
  'fan-out': fanOut,
  latency,
  fair: fairShares,
  'large-fan-out': largeFanOut,
  bulk: bulkRuns,
  sweep,
  size,
  attempts: failedAttempts,
  snapshot: heldSnapshot,
  upgrade,
  million,
  soak,
};
