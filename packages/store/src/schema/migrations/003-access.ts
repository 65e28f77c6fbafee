export default `
CREATE TABLE api_keys (
  id uuid PRIMARY KEY,
  hash text NOT NULL UNIQUE,
  hint text NOT NULL, -- The key's last characters, to tell it from the others.
  name text NOT NULL,
  scopes text[] NOT NULL,
  target text,
  created_at timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE audit (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  at timestamptz NOT NULL DEFAULT now(),
  actor text NOT NULL,
  key_id uuid,
  action text NOT NULL,
  subject text NOT NULL,
  target text,
  detail text
);
CREATE INDEX audit_at ON audit (at);
CREATE INDEX audit_subject ON audit (subject, id);
CREATE INDEX audit_target ON audit (target, id) WHERE target IS NOT NULL;
`;
