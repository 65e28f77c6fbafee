/**
 * All that bridges between release 0.2.0, whose queue is in columns of `deliveries`, and the table `pending`.
 *
 * An API of 0.2.0 goes on working. Its statements name columns that later releases leave alone, and triggers on
 * those columns copy what it does into the queue. A worker of 0.2.0 records the requests that it has in flight,
 * and takes no more lanes: its claim and its sweep write `lanes.wakes`, which becomes a constant here.
 */
import { ConfigurationError } from '@hooklane/core';
import type { Database } from '../../database.ts';
import { listLiveWorkers } from '../../upkeep/workers.ts';
import { LEDGER } from '../migrate-ledger.ts';

const INTO_PENDING =
  'INSERT INTO pending (lane, id, uuid, due_at, list, started, key, subject, window_started_at)';

const queued = (row: string): string => `
  ${row}.webhook_id, ${row}.id, ${row}.uuid, coalesce(${row}.next_attempt_at, now()),
  CASE WHEN ${row}.kind <> 'event' THEN 0 WHEN ${row}.urgent THEN 1 WHEN ${row}.failures = 0 OR ${row}.forced THEN 2 ELSE 3 END,
  ${row}.started, ${row}.ordering_key, ${row}.subject,
  CASE WHEN ${row}.failures > 0 AND NOT ${row}.forced THEN ${row}.window_started_at END`;

export default `
-- Whoever may use the deliveries needs the queue too, or an API with rights on rows alone could not publish.
DO $$
DECLARE given record;
BEGIN
  FOR given IN SELECT (aclexplode(relacl)).* FROM pg_class WHERE oid = 'deliveries'::regclass LOOP
    EXECUTE format('GRANT %s ON pending TO %s', given.privilege_type,
      CASE given.grantee WHEN 0 THEN 'PUBLIC' ELSE given.grantee::regrole::text END);
  END LOOP;
END $$;

-- Every change to a stored delivery locks its lane, and publishing does not. So the backlog is copied while
-- publishers go on, and they wait only while what they added meanwhile is copied too.
LOCK lanes IN EXCLUSIVE MODE;
WITH covered AS (DELETE FROM arrivals)
${INTO_PENDING} SELECT ${queued('deliveries')} FROM deliveries WHERE finished_at IS NULL;
UPDATE lanes SET due_at = least(due_at, now()) WHERE webhook_id IN (SELECT lane FROM pending);

LOCK deliveries, lanes IN ACCESS EXCLUSIVE MODE;
${INTO_PENDING} SELECT ${queued('added')}
FROM (SELECT lane, min(first_delivery_id) AS first FROM arrivals, unnest(webhook_ids) AS lane GROUP BY 1) AS arrived,
  LATERAL (SELECT * FROM deliveries WHERE webhook_id = lane AND finished_at IS NULL AND id >= first OFFSET 0) AS added
ON CONFLICT DO NOTHING;

DROP INDEX deliveries_in_order, deliveries_urgent, deliveries_retries, deliveries_retries_by_key;
ALTER TABLE lanes DROP wakes, ADD wakes bigint GENERATED ALWAYS AS (0) STORED,
  ADD was_woken boolean NOT NULL DEFAULT false; -- A delivery may have come that its holder has not read.

CREATE FUNCTION bridge_delivery() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF TG_OP <> 'INSERT' THEN
    DELETE FROM pending WHERE (lane, key, id) = (OLD.webhook_id, OLD.ordering_key, OLD.id);
    UPDATE pending SET parked = false WHERE parked AND (lane, key) = (OLD.webhook_id, OLD.ordering_key) AND id IN (
      (SELECT min(id) FROM pending WHERE (lane, key) = (OLD.webhook_id, OLD.ordering_key) AND list > 0),
      (SELECT min(id) FROM pending WHERE (lane, key, subject) = (OLD.webhook_id, OLD.ordering_key, OLD.subject) AND list > 0));
  END IF;
  IF TG_OP <> 'DELETE' AND NEW.finished_at IS NULL THEN ${INTO_PENDING} SELECT ${queued('NEW')}; END IF;
  RETURN NULL;
END $$;
CREATE TRIGGER bridge_insert AFTER INSERT ON deliveries
  FOR EACH ROW WHEN (NEW.next_attempt_at IS NOT NULL) EXECUTE FUNCTION bridge_delivery();
CREATE TRIGGER bridge_update AFTER UPDATE OF next_attempt_at, started ON deliveries
  FOR EACH ROW EXECUTE FUNCTION bridge_delivery();
CREATE TRIGGER bridge_delete AFTER DELETE ON deliveries
  FOR EACH ROW WHEN (OLD.finished_at IS NULL) EXECUTE FUNCTION bridge_delivery();

-- 0.2.0 writes the bookmark as it gives a lane back, and as it changes a webhook's order.
CREATE FUNCTION bridge_lane() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  UPDATE pending SET parked = false WHERE lane = NEW.webhook_id AND parked;
  NEW.due_at = least(NEW.due_at, now());
  RETURN NEW;
END $$;
CREATE TRIGGER bridge_bookmark BEFORE UPDATE OF bookmark ON lanes FOR EACH ROW EXECUTE FUNCTION bridge_lane();
`;

/** Undoes this migration and the one before it, and keeps all that has been stored since. */
const GO_BACK = `
LOCK lanes, deliveries IN ACCESS EXCLUSIVE MODE;
DROP FUNCTION bridge_delivery, bridge_lane CASCADE;
UPDATE deliveries SET next_attempt_at = NULL, urgent = false
  WHERE finished_at IS NOT NULL AND (next_attempt_at IS NOT NULL OR urgent);
UPDATE deliveries SET next_attempt_at = due_at, urgent = list <= 1, started = pending.started
  FROM pending WHERE pending.uuid = deliveries.uuid;
UPDATE lanes SET bookmark = 0, due_at = CASE WHEN webhook_id IN (SELECT lane FROM pending) THEN now() END;
DROP TABLE pending;
ALTER TABLE lanes DROP was_woken, DROP wakes, ADD wakes bigint NOT NULL DEFAULT 0;

CREATE INDEX deliveries_in_order ON deliveries (webhook_id, id) WHERE finished_at IS NULL;
CREATE INDEX deliveries_urgent ON deliveries (webhook_id, id) WHERE urgent;
CREATE INDEX deliveries_retries ON deliveries (webhook_id, next_attempt_at, id)
  WHERE next_attempt_at IS NOT NULL AND failures > 0 AND NOT forced;
CREATE INDEX deliveries_retries_by_key ON deliveries (webhook_id, ordering_key, id)
  WHERE CASE WHEN failures > 0 AND NOT forced THEN finished_at IS NULL END;
DELETE FROM ${LEDGER} WHERE name IN ('011-queue', '012-bridge');
`;

/** What the workers of 0.2.0 give as their version. */
const OLD_VERSION = '0.1.0';

const LONGEST_MS = 3_600_000;

/** Does nothing to a schema that is that of 0.2.0 already. */
export async function migrateBack(db: Database): Promise<void> {
  const later = await db.query<{ name: string }>(
    `SELECT name FROM ${LEDGER} WHERE name >= '011' ORDER BY name`,
  );
  if (later.length === 0) return;
  if (later.at(-1)?.name !== '012-bridge')
    throw new ConfigurationError(
      `This release cannot undo the migration ${later.at(-1)?.name}: use the one that has it`,
    );
  const running = (await listLiveWorkers(db)).find(({ version }) => version !== OLD_VERSION);
  if (running) {
    throw new ConfigurationError(
      `A worker of ${running.version} is running on ${running.host}: stop every API and worker of that release first`,
    );
  }
  await db.transaction((tx) => tx.query(GO_BACK, [], { extraMs: LONGEST_MS }));
}
