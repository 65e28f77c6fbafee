export default `
-- A replay or a cancel of many deliveries, which is done in steps.
CREATE TABLE runs (
  id uuid PRIMARY KEY, -- Starts with its time.
  webhook_id bigint NOT NULL REFERENCES webhooks ON DELETE CASCADE,
  target text, -- The webhook's when the run began, so that it stays that tenant's.
  selection json NOT NULL,
  position json, -- Where the next step starts. It commits with the step before.
  status text NOT NULL DEFAULT 'running',
  stop_reason text,
  total bigint NOT NULL,
  done bigint NOT NULL DEFAULT 0,
  created_at timestamptz NOT NULL DEFAULT now(),
  updated_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX runs_webhook ON runs (webhook_id, id);
CREATE INDEX runs_by_status ON runs (status, updated_at);
`;
