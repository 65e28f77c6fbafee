// The busy tables have no foreign keys: each would lock a shared row for every delivery.
export default `
CREATE TABLE encryption_keys (id text PRIMARY KEY);

CREATE TABLE webhooks (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  uuid text NOT NULL,
  description text,
  enabled boolean NOT NULL,
  disabled_reason text,
  dialect text NOT NULL,
  target text,
  subscription jsonb NOT NULL,
  delivery jsonb,
  ordered boolean NOT NULL,
  sealed bytea, -- The request, secret and signature. Wiped on deletion.
  transient boolean NOT NULL, -- Exists only to test an unsaved definition.
  created_at timestamptz NOT NULL DEFAULT now(),
  updated_at timestamptz,
  deleted_at timestamptz
);
CREATE UNIQUE INDEX webhooks_uuid ON webhooks (uuid) WHERE deleted_at IS NULL;
CREATE INDEX webhooks_deleted ON webhooks (uuid) WHERE deleted_at IS NOT NULL;
CREATE INDEX webhooks_target ON webhooks (target, id) WHERE target IS NOT NULL;
CREATE INDEX webhooks_transient ON webhooks (created_at) WHERE transient;
CREATE INDEX webhooks_gone ON webhooks (id) WHERE disabled_reason IS NOT NULL AND deleted_at IS NULL;

CREATE TABLE routes (
  key text COLLATE "C",
  webhook_id bigint REFERENCES webhooks ON DELETE CASCADE,
  PRIMARY KEY (key, webhook_id)
);
CREATE INDEX routes_webhook ON routes (webhook_id);

-- Rises with every change to routes or event types, so that a publisher knows when its copy is stale.
CREATE TABLE routing (version bigint NOT NULL);
INSERT INTO routing VALUES (1);

CREATE TABLE event_types (
  name text PRIMARY KEY,
  description text,
  example text,
  schema text,
  removed boolean NOT NULL -- Hides a built-in type.
);

CREATE TABLE lanes (
  webhook_id bigint PRIMARY KEY REFERENCES webhooks ON DELETE CASCADE,
  lease_owner uuid,
  lease_until timestamptz,
  lease_number bigint NOT NULL DEFAULT 0, -- Rises with each claim and release, and fences late writes.
  revision bigint NOT NULL DEFAULT 0, -- Rises when what the holder has read may be out of date.
  wakes bigint NOT NULL DEFAULT 0, -- Rises when a wake-up finds the lane taken.
  paused_until timestamptz,
  probing boolean NOT NULL DEFAULT false,
  failed_at json NOT NULL DEFAULT '[]',
  throttled_until timestamptz,
  calls json NOT NULL DEFAULT '[]',
  last_success_at timestamptz,
  last_failure_at timestamptz
) WITH (fillfactor = 50);
CREATE INDEX lanes_probing ON lanes (webhook_id) WHERE probing;

CREATE TABLE events (
  uuid uuid PRIMARY KEY,
  key text COLLATE "C" NOT NULL, -- The id that callers know.
  target text COLLATE "C" NOT NULL, -- Empty for none, so that the key is unique there too.
  name text COLLATE "C" NOT NULL,
  payload text NOT NULL, -- Not jsonb, which would reorder its keys.
  context text,
  source text COLLATE "C",
  traceparent text,
  test boolean NOT NULL,
  delivery_count integer NOT NULL,
  created_at timestamptz NOT NULL DEFAULT date_trunc('milliseconds', now()),
  UNIQUE (key, target)
);
CREATE INDEX events_name ON events (name, uuid);
CREATE INDEX events_target ON events (target, uuid) WHERE target <> '';
CREATE INDEX events_source ON events (source) WHERE source IS NOT NULL;

CREATE TABLE deliveries (
  uuid uuid PRIMARY KEY,
  id bigint GENERATED ALWAYS AS IDENTITY,
  webhook_id bigint NOT NULL,
  event_uuid uuid NOT NULL,
  event_name text COLLATE "C" NOT NULL,
  target text COLLATE "C", -- The event's.
  targeted boolean NOT NULL, -- The webhook had that target too, so the delivery is its tenant's.
  kind text NOT NULL DEFAULT 'event',
  triggers json,
  status text COLLATE "C" NOT NULL DEFAULT 'not_run',
  failure_reason text,
  error_message text,
  next_attempt_at timestamptz DEFAULT now(), -- Set exactly while it is pending.
  urgent boolean NOT NULL DEFAULT false, -- Goes ahead of the backlog and the pause.
  forced boolean NOT NULL DEFAULT false, -- Gets an attempt even if its window has ended.
  started boolean NOT NULL DEFAULT false, -- A test that may have been sent, and is never sent again.
  revision integer NOT NULL DEFAULT 0, -- Rises with each manual retry.
  attempts_made integer NOT NULL DEFAULT 0,
  failures integer NOT NULL DEFAULT 0, -- Its place in the retry schedule.
  spent_ms bigint NOT NULL DEFAULT 0,
  window_started_at timestamptz NOT NULL DEFAULT now(),
  created_at timestamptz NOT NULL DEFAULT date_trunc('milliseconds', now()),
  finished_at timestamptz
) WITH (autovacuum_vacuum_scale_factor = 0.05, autovacuum_vacuum_threshold = 10000);
CREATE INDEX deliveries_due ON deliveries (webhook_id, next_attempt_at, id) WHERE next_attempt_at IS NOT NULL;
CREATE INDEX deliveries_in_order ON deliveries (webhook_id, id) WHERE finished_at IS NULL;
CREATE INDEX deliveries_urgent ON deliveries (webhook_id, id) WHERE urgent;
CREATE INDEX deliveries_event ON deliveries (event_uuid);
CREATE INDEX deliveries_by_status ON deliveries (status, created_at, id);
CREATE INDEX deliveries_by_webhook ON deliveries (webhook_id, status, created_at, id);
CREATE INDEX deliveries_by_name ON deliveries (event_name, status, created_at, id);
CREATE INDEX deliveries_by_target ON deliveries (target, status, created_at, id) WHERE target IS NOT NULL;

CREATE TABLE attempts (
  delivery_uuid uuid,
  number integer,
  started_at timestamptz NOT NULL,
  duration_ms integer NOT NULL,
  outcome text NOT NULL,
  retry_in_ms float8,
  status_code integer,
  error_kind text,
  error_message text,
  transcript bytea NOT NULL, -- Sealed.
  PRIMARY KEY (delivery_uuid, number)
) WITH (toast_tuple_target = 8160);
ALTER TABLE attempts ALTER transcript SET STORAGE EXTERNAL;

-- Operational events, written with the change that they report and published afterwards.
CREATE TABLE notices (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  webhook_id bigint NOT NULL,
  name text NOT NULL,
  details json NOT NULL
);

CREATE TABLE workers (
  id uuid PRIMARY KEY,
  host text NOT NULL,
  pid integer NOT NULL,
  version text NOT NULL,
  lanes integer NOT NULL,
  started_at timestamptz NOT NULL DEFAULT now(),
  seen_at timestamptz NOT NULL DEFAULT now()
);
`;
