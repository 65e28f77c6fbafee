import deliveries from './001-deliveries.ts';
import statistics from './002-statistics.ts';
import access from './003-access.ts';
import pact from './004-pact.ts';
import replication from './005-replication.ts';
import lanes from './006-lanes.ts';
import control from './007-control.ts';
import portal from './008-portal.ts';
import outbox from './009-outbox.ts';
import svix from './010-svix.ts';
import queue from './011-queue.ts';
import bridge from './012-bridge.ts';

/** The SQL of each migration, in order. A released one is never edited: add another. */
export const MIGRATIONS: Record<string, string> = {
  '001-deliveries': deliveries,
  '002-statistics': statistics,
  '003-access': access,
  '004-pact': pact,
  '005-replication': replication,
  '006-lanes': lanes,
  '007-control': control,
  '008-portal': portal,
  '009-outbox': outbox,
  '010-svix': svix,
  '011-queue': queue,
  '012-bridge': bridge,
};
