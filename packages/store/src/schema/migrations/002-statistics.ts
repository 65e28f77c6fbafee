// Counting a million deliveries takes too long, and a shared counter would make writers wait for each other.
// So triggers append what each statement changed, and workers fold those rows into totals.
const counts = (sign: string): string =>
  ['not_run', 'retrying', 'success', 'failure']
    .map((status) => `sum(${sign} * (status = '${status}')::integer)`)
    .join(', ');

const TENANT = `CASE WHEN targeted THEN target ELSE '' END`;

export default `
CREATE TABLE delivery_changes (
  at timestamptz NOT NULL,
  webhook_id bigint NOT NULL,
  tenant text NOT NULL,
  not_run integer NOT NULL,
  retrying integer NOT NULL,
  success integer NOT NULL,
  failure integer NOT NULL,
  attempts integer NOT NULL,
  spent_ms bigint NOT NULL
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 5000);

CREATE TABLE delivery_counts (
  webhook_id bigint,
  tenant text,
  not_run bigint NOT NULL,
  retrying bigint NOT NULL,
  success bigint NOT NULL,
  failure bigint NOT NULL,
  PRIMARY KEY (webhook_id, tenant)
) WITH (fillfactor = 70);
CREATE INDEX delivery_counts_tenant ON delivery_counts (tenant) WHERE tenant <> '';

CREATE TABLE activity (
  tenant text, -- Empty for the sum of everything.
  minute timestamptz,
  created bigint NOT NULL,
  success bigint NOT NULL,
  failure bigint NOT NULL,
  attempts bigint NOT NULL,
  spent_ms bigint NOT NULL,
  slowest_ms bigint NOT NULL,
  PRIMARY KEY (tenant, minute)
);
CREATE INDEX activity_minute ON activity (minute);

CREATE FUNCTION note_delivery_changes() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF TG_OP = 'INSERT' THEN
    INSERT INTO delivery_changes SELECT now(), webhook_id, ${TENANT}, ${counts('1')}, 0, 0 FROM added GROUP BY 2, 3;
  ELSIF TG_OP = 'DELETE' THEN
    INSERT INTO delivery_changes SELECT now(), webhook_id, ${TENANT}, ${counts('-1')}, 0, 0 FROM removed GROUP BY 2, 3;
  ELSE
    INSERT INTO delivery_changes
    SELECT now(), webhook_id, ${TENANT}, ${counts('sign')}, sum(sign * attempts_made), sum(sign * spent_ms)
    FROM (SELECT 1 AS sign, * FROM added UNION ALL SELECT -1, * FROM removed) AS changed
    GROUP BY 2, 3;
  END IF;
  RETURN NULL;
END $$;

CREATE TRIGGER inserted AFTER INSERT ON deliveries REFERENCING NEW TABLE AS added
  EXECUTE FUNCTION note_delivery_changes();
CREATE TRIGGER updated AFTER UPDATE ON deliveries REFERENCING NEW TABLE AS added OLD TABLE AS removed
  EXECUTE FUNCTION note_delivery_changes();
CREATE TRIGGER deleted AFTER DELETE ON deliveries REFERENCING OLD TABLE AS removed
  EXECUTE FUNCTION note_delivery_changes();
`;
