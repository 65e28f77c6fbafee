// Only what Svix's API knows and the engine does not. Endpoints are webhooks, and messages are events.
export default `
CREATE TABLE svix_applications (
  position bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  id text COLLATE "C" NOT NULL UNIQUE,
  uid text COLLATE "C" UNIQUE,
  name text NOT NULL,
  metadata json NOT NULL,
  throttle_rate integer,
  targets json NOT NULL, -- Each target that it has had, and when: its uid can change.
  created_at timestamptz NOT NULL DEFAULT now(),
  updated_at timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE svix_endpoints (
  webhook_id bigint PRIMARY KEY REFERENCES webhooks ON DELETE CASCADE,
  uid text COLLATE "C",
  metadata json NOT NULL,
  inherits_rate boolean NOT NULL
);
CREATE INDEX svix_endpoints_uid ON svix_endpoints (uid) WHERE uid IS NOT NULL;

-- One that is not in the catalogue is archived.
CREATE TABLE svix_event_types (
  name text COLLATE "C" PRIMARY KEY,
  description text NOT NULL,
  schemas text,
  deprecated boolean NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now(),
  updated_at timestamptz NOT NULL DEFAULT now()
);

-- The answers to requests that had an idempotency key.
CREATE TABLE svix_answers (
  key text COLLATE "C" PRIMARY KEY,
  sealed bytea,
  expires_at timestamptz NOT NULL
);
CREATE INDEX svix_answers_expiry ON svix_answers (expires_at);

-- The messages whose payloads are to be erased before their events are deleted.
CREATE TABLE svix_expiries (
  event_uuid uuid PRIMARY KEY,
  expires_at timestamptz NOT NULL
);
CREATE INDEX svix_expiries_expiry ON svix_expiries (expires_at);
`;
