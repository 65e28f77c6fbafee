// lanes/queue.ts explains the table. The next migration fills it.
export default `
CREATE TABLE pending (
  lane bigint NOT NULL,
  id bigint NOT NULL, -- The delivery's, as is the uuid.
  uuid uuid NOT NULL,
  due_at timestamptz NOT NULL,
  list smallint NOT NULL,
  parked boolean NOT NULL DEFAULT false,
  started boolean NOT NULL DEFAULT false, -- It may have been sent, and is never sent again.
  key text COLLATE "C" NOT NULL,
  subject text COLLATE "C",
  window_started_at timestamptz, -- Only while it awaits a retry. The window of any other starts as it comes due.
  PRIMARY KEY (lane, key, id)
) WITH (autovacuum_vacuum_scale_factor = 0.02, autovacuum_vacuum_threshold = 5000, autovacuum_vacuum_cost_delay = 0);
CREATE INDEX pending_due ON pending (lane, list, due_at, id) WHERE NOT parked;
CREATE INDEX pending_subjects ON pending (lane, key, subject, id) WHERE subject IS NOT NULL;
CREATE INDEX pending_windows ON pending (lane, window_started_at) WHERE window_started_at IS NOT NULL;
`;
