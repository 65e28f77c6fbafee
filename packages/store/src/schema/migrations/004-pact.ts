// Every foreign key has an index, since deleting a pacticipant follows them all.
export default `
CREATE TABLE pacticipants (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  name text COLLATE "C" NOT NULL UNIQUE,
  display_name text,
  repository_url text,
  main_branch text COLLATE "C",
  created_at timestamptz NOT NULL DEFAULT date_trunc('milliseconds', now())
);

CREATE TABLE pacticipant_labels (
  pacticipant_id bigint REFERENCES pacticipants ON DELETE CASCADE,
  name text COLLATE "C",
  PRIMARY KEY (pacticipant_id, name)
);
CREATE INDEX pacticipant_labels_name ON pacticipant_labels (name, pacticipant_id);

CREATE TABLE pacticipant_versions (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, -- A higher one is a later version.
  pacticipant_id bigint NOT NULL REFERENCES pacticipants ON DELETE CASCADE,
  number text COLLATE "C" NOT NULL,
  build_url text,
  created_at timestamptz NOT NULL DEFAULT now(),
  UNIQUE (pacticipant_id, number)
);

-- The tags and branches of a version.
CREATE TABLE version_marks (
  version_id bigint REFERENCES pacticipant_versions ON DELETE CASCADE,
  kind text COLLATE "C",
  name text COLLATE "C",
  pacticipant_id bigint NOT NULL,
  position bigint GENERATED ALWAYS AS IDENTITY,
  PRIMARY KEY (version_id, kind, name)
);
CREATE INDEX version_marks_name ON version_marks (pacticipant_id, kind, name, version_id);

CREATE TABLE pact_contents (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  consumer_id bigint NOT NULL REFERENCES pacticipants ON DELETE CASCADE,
  provider_id bigint NOT NULL REFERENCES pacticipants ON DELETE CASCADE,
  sha text COLLATE "C" NOT NULL,
  json text NOT NULL,
  UNIQUE (consumer_id, provider_id, sha)
);
CREATE INDEX pact_contents_provider ON pact_contents (provider_id);

CREATE TABLE pact_publications (
  version_id bigint REFERENCES pacticipant_versions ON DELETE CASCADE,
  provider_id bigint,
  consumer_id bigint NOT NULL,
  content_id bigint NOT NULL REFERENCES pact_contents ON DELETE CASCADE,
  branch text COLLATE "C",
  PRIMARY KEY (version_id, provider_id)
);
CREATE INDEX pact_publications_pair ON pact_publications (consumer_id, provider_id, version_id);
CREATE INDEX pact_publications_provider ON pact_publications (provider_id, version_id);
CREATE INDEX pact_publications_content ON pact_publications (content_id, version_id);

CREATE TABLE pact_verifications (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  content_id bigint NOT NULL REFERENCES pact_contents ON DELETE CASCADE,
  number integer NOT NULL,
  version_id bigint NOT NULL REFERENCES pacticipant_versions ON DELETE CASCADE, -- The provider's.
  success boolean NOT NULL,
  build_url text,
  report text NOT NULL, -- A JSON object of what the verifier said besides.
  created_at timestamptz NOT NULL DEFAULT now(),
  UNIQUE (content_id, number)
);
CREATE INDEX pact_verifications_version ON pact_verifications (version_id, content_id);

CREATE INDEX webhooks_consumer ON webhooks ((subscription -> 'consumer' ->> 'name'), id)
  WHERE subscription -> 'consumer' ->> 'name' IS NOT NULL;
CREATE INDEX webhooks_provider ON webhooks ((subscription -> 'provider' ->> 'name'), id)
  WHERE subscription -> 'provider' ->> 'name' IS NOT NULL;
`;
