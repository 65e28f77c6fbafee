export const CHANNEL = 'hooklane_outbox';

/** What `hooklane outbox sql` prints, for an application's own database. */
export const OUTBOX_SQL = `-- Hooklane's outbox, for Postgres 14 or later. It is safe to run this again.
-- The application needs INSERT on the table. Hooklane needs SELECT, UPDATE and DELETE.

CREATE TABLE IF NOT EXISTS hooklane_outbox (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  event text NOT NULL, -- As for POST /events. Not jsonb, which would reorder its keys.
  traceparent text, -- Optional: the W3C trace context that the event belongs to.
  error text, -- Why Hooklane refused the row. Change the event, or clear this, to have it taken again.
  uuid uuid NOT NULL DEFAULT gen_random_uuid(), -- The id of an event that has none of its own.
  created_at timestamptz NOT NULL DEFAULT clock_timestamp()
) WITH (vacuum_truncate = false); -- Shrinking the emptied table would lock out the application.

CREATE INDEX IF NOT EXISTS hooklane_outbox_waiting ON hooklane_outbox (id) WHERE error IS NULL;

CREATE OR REPLACE FUNCTION hooklane_outbox_changed() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF TG_OP = 'UPDATE' THEN NEW.error := NULL; END IF;
  NOTIFY ${CHANNEL};
  RETURN NEW;
END
$$;

CREATE OR REPLACE TRIGGER hooklane_outbox_inserted AFTER INSERT ON hooklane_outbox
  FOR EACH STATEMENT EXECUTE FUNCTION hooklane_outbox_changed();

CREATE OR REPLACE TRIGGER hooklane_outbox_mended BEFORE UPDATE OF event ON hooklane_outbox
  FOR EACH ROW EXECUTE FUNCTION hooklane_outbox_changed();
`;
