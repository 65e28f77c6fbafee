export default `
-- What the workers last saw in each application's outbox, for the API to show.
CREATE TABLE outbox_reports (
  name text PRIMARY KEY,
  waiting integer NOT NULL,
  refused integer NOT NULL,
  oldest_at timestamptz,
  error text,
  checked_at timestamptz NOT NULL
);
`;
