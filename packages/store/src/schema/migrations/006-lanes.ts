// No stored delivery, attempt or event is rewritten: each new column has a default that is right for them.
export default `
ALTER TABLE webhooks ADD ordered_by_subject boolean NOT NULL DEFAULT false;
UPDATE webhooks SET ordered_by_subject = true WHERE dialect = 'pact' AND delivery -> 'ordered' IS NULL;

ALTER TABLE lanes
  ADD due_at timestamptz, -- When a worker should next look at it.
  ADD bookmark bigint NOT NULL DEFAULT 0, -- The id of a delivery: see after-read.ts in core.
  ADD wakes_at_claim bigint NOT NULL DEFAULT 0,
  ADD resets bigint NOT NULL DEFAULT 0, -- Rises when what the holder knows of the receiver no longer counts.
  ADD paused_by_hand_until timestamptz,
  ADD slowdown json,
  ADD failing_since timestamptz,
  SET (autovacuum_vacuum_scale_factor = 0.05);
UPDATE lanes SET due_at = now()
  WHERE EXISTS (SELECT FROM deliveries WHERE webhook_id = lanes.webhook_id AND finished_at IS NULL);
CREATE INDEX lanes_due ON lanes (due_at, webhook_id) WHERE due_at IS NOT NULL;
CREATE INDEX lanes_paused_by_hand ON lanes (webhook_id) WHERE paused_by_hand_until IS NOT NULL;

ALTER TABLE workers ADD process_table text; -- Workers with the same one can see each other's pids.

-- Publishers never lock a lane. They note here which lanes have new deliveries, and workers make those due.
CREATE TABLE arrivals (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  first_delivery_id bigint NOT NULL,
  webhook_ids bigint[] NOT NULL
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 5000);

CREATE FUNCTION note_arrivals() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO arrivals (first_delivery_id, webhook_ids)
  SELECT min(id), array_agg(DISTINCT webhook_id) FROM added GROUP BY webhook_id / 500;
  RETURN NULL;
END $$;
CREATE TRIGGER arrived AFTER INSERT ON deliveries REFERENCING NEW TABLE AS added EXECUTE FUNCTION note_arrivals();

ALTER TABLE deliveries
  ADD ordering_key text COLLATE "C" NOT NULL DEFAULT '',
  ADD subject text COLLATE "C", -- The key that its event has without naming one.
  ADD batch_limit integer,
  ADD requeued_at timestamptz, -- Its last manual retry or replay.
  ADD reported_failed boolean NOT NULL DEFAULT false, -- A success would have to be reported too.
  ADD erased boolean NOT NULL DEFAULT false, -- An attempt that is still in flight leaves no transcript.
  SET (autovacuum_vacuum_cost_delay = 0);
DROP INDEX deliveries_due;
CREATE INDEX deliveries_retries ON deliveries (webhook_id, next_attempt_at, id)
  WHERE next_attempt_at IS NOT NULL AND failures > 0 AND NOT forced;
CREATE INDEX deliveries_retries_by_key ON deliveries (webhook_id, ordering_key, id)
  WHERE CASE WHEN failures > 0 AND NOT forced THEN finished_at IS NULL END;
CREATE INDEX deliveries_requeued ON deliveries (requeued_at) WHERE requeued_at IS NOT NULL;

-- A payload is in one of payload and packed, or once it is erased, in neither.
ALTER TABLE events
  ALTER payload DROP NOT NULL,
  ADD packed bytea,
  ADD payload_bytes integer,
  ADD erased_at timestamptz,
  SET (autovacuum_vacuum_scale_factor = 0.05, autovacuum_vacuum_cost_delay = 0,
       toast.autovacuum_vacuum_scale_factor = 0.05, toast.autovacuum_vacuum_cost_delay = 0);
ALTER TABLE events ALTER packed SET STORAGE EXTERNAL;

-- What several attempts have in common: a rendered body, or all that was said in one batch.
CREATE TABLE attempt_parts (id uuid PRIMARY KEY, event_uuid uuid NOT NULL, sealed bytea NOT NULL);
ALTER TABLE attempt_parts ALTER sealed SET STORAGE EXTERNAL;
CREATE INDEX attempt_parts_event ON attempt_parts (event_uuid);

ALTER TABLE attempts
  ALTER transcript DROP NOT NULL,
  ADD part_id uuid,
  SET (autovacuum_vacuum_scale_factor = 0.05, autovacuum_vacuum_cost_delay = 0);

-- Indexes that would take long to build on a large table. There they are built while Hooklane serves.
CREATE TABLE unbuilt_indexes (name text PRIMARY KEY, definition text NOT NULL, replaces text);
-- Without the id, deliveries that were made together share one entry.
INSERT INTO unbuilt_indexes VALUES
  ('deliveries_of_status', 'deliveries (status, created_at)', 'deliveries_by_status'),
  ('deliveries_of_webhook', 'deliveries (webhook_id, status, created_at)', 'deliveries_by_webhook'),
  ('deliveries_of_name', 'deliveries (event_name, status, created_at)', 'deliveries_by_name'),
  ('deliveries_of_target', 'deliveries (target, status, created_at) WHERE target IS NOT NULL', 'deliveries_by_target'),
  ('events_unerased', 'events (created_at) WHERE erased_at IS NULL', NULL);

DO $$
DECLARE wanted record;
BEGIN
  IF pg_relation_size('deliveries') + pg_relation_size('events') > 50000000 THEN RETURN; END IF;
  FOR wanted IN DELETE FROM unbuilt_indexes RETURNING * LOOP
    EXECUTE format('CREATE INDEX %I ON %s', wanted.name, wanted.definition);
    IF wanted.replaces IS NOT NULL THEN EXECUTE format('DROP INDEX %I', wanted.replaces); END IF;
  END LOOP;
END $$;
`;
