export default `
CREATE TABLE portal_links (
  id uuid PRIMARY KEY, -- Starts with its time, so it orders the list.
  hash text NOT NULL UNIQUE,
  target text NOT NULL,
  read_only boolean NOT NULL,
  dialect text NOT NULL,
  created_by text NOT NULL,
  -- A link ends with what made it: an API key, or else a credential from the settings.
  key_id uuid REFERENCES api_keys ON DELETE CASCADE,
  maker_proof text,
  created_at timestamptz NOT NULL DEFAULT now(),
  expires_at timestamptz NOT NULL,
  CHECK ((key_id IS NULL) <> (maker_proof IS NULL))
);
CREATE INDEX portal_links_target ON portal_links (target, id);
CREATE INDEX portal_links_key ON portal_links (key_id) WHERE key_id IS NOT NULL;
CREATE INDEX portal_links_expiry ON portal_links (expires_at);
`;
