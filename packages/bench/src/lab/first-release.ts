// Fills a database as release 0.1.0 would have. Its schema never changes, and every later build upgrades it.
import { createKeyring } from '@hooklane/core';
import { migrate, MIGRATIONS, openDatabase } from '@hooklane/store';
import { query } from '@hooklane/testkit';
import type { Trial } from './lab.ts';
import { SECRET, variedPayload } from './message.ts';
import { ENCRYPTION_KEY } from './roles.ts';

export interface Stock {
  webhooks: number;
  /** Each has an event and an attempt of its own. They go round the webhooks, 50 ms apart. */
  deliveries: number;
  /** How many of the latest wait for a retry. The others succeeded. */
  retrying: number;
  retryInSeconds: number;
  payloadBytes: number;
}

export const STOCK_EVENT = 'invoice.paid';

const WEBHOOKS = `
  WITH added AS (
    INSERT INTO webhooks (uuid, enabled, dialect, subscription, ordered, sealed, transient)
    SELECT gen_random_uuid(), true, 'standard', '{"events": ["${STOCK_EVENT}"]}', false, $2, false
    FROM generate_series(1, $1) RETURNING id)
  INSERT INTO lanes (webhook_id) SELECT id FROM added`;

/** A uuid starts with its time. */
const uuid = (kind: number): string =>
  `(lpad(to_hex(ms), 12, '0') || '700${kind}8' || lpad(to_hex(n), 15, '0'))::uuid`;

function statementsOf({ webhooks, deliveries, retrying, retryInSeconds }: Stock): Record<string, string> {
  const rows = `FROM generate_series(1::bigint, ${deliveries}) AS n,
    LATERAL (SELECT ${Date.now()} - 50 * (${deliveries} - n) AS ms, n <= ${deliveries - retrying} AS done) AS facts,
    LATERAL (SELECT to_timestamp(ms / 1000.0::float8) AS at,
      CASE WHEN done THEN 'success' ELSE 'retrying' END AS status) AS more`;
  return {
    events: `SELECT ${uuid(0)}, ${uuid(0)}, '', '${STOCK_EVENT}', $1::text, NULL, NULL, NULL, false, 1, at ${rows}`,
    attempts: `SELECT ${uuid(1)}, 1, at, 5, status, NULL, CASE WHEN done THEN 200 ELSE 500 END, NULL, NULL, $1::bytea ${rows}`,
    deliveries: `
      (uuid, webhook_id, event_uuid, event_name, targeted, status, attempts_made, failures, spent_ms,
       window_started_at, created_at, finished_at, next_attempt_at)
      SELECT ${uuid(1)}, 1 + n % ${webhooks}, ${uuid(0)}, '${STOCK_EVENT}', false, status, 1, (NOT done)::integer, 5,
       at, at, CASE WHEN done THEN at END, CASE WHEN NOT done THEN now() + interval '${retryInSeconds} s' END ${rows}`,
  };
}

/** Building an index afterwards is several times quicker than keeping it up. */
async function load(url: string, table: string, rows: string, values: unknown[]): Promise<void> {
  const indexes = await query<{ name: string; definition: string }>(
    url,
    `SELECT indexname AS name, indexdef AS definition FROM pg_indexes
     WHERE tablename = $1 AND indexdef !~ 'UNIQUE' AND schemaname = current_schema()`,
    [table],
  );
  for (const { name } of indexes) await query(url, `DROP INDEX ${name}`);
  await query(url, `INSERT INTO ${table} ${rows}`, values);
  for (const { definition } of indexes) await query(url, definition);
  await query(url, `VACUUM ${table}`);
}

export async function stockFirstRelease(trial: Trial, stock: Stock): Promise<void> {
  const { databaseUrl, receivers } = trial;
  const db = openDatabase({ url: databaseUrl, poolSize: 1 });
  await migrate(db, Object.fromEntries(Object.entries(MIGRATIONS).slice(0, 4))).finally(db.close);

  const { seal } = createKeyring([ENCRYPTION_KEY]);
  const request = { method: 'POST', url: receivers.urls[0], headers: {} };
  const secret = { value: SECRET, generated: false };
  await query(databaseUrl, WEBHOOKS, [stock.webhooks, seal(JSON.stringify({ request, secret }))]);

  const body = JSON.stringify(variedPayload(stock.payloadBytes));
  const values: Record<string, unknown[]> = {
    events: [body],
    attempts: [seal(JSON.stringify({ request: { ...request, body } }))],
  };
  await Promise.all(
    Object.entries(statementsOf(stock)).map(([table, rows]) =>
      load(databaseUrl, table, rows, values[table] ?? []),
    ),
  );
  await trial.settle();
}
