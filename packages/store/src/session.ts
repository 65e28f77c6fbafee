/** What our statements take for granted, whatever the server, the database, the role or the URL has set. */
import pg from 'pg';
import { LEDGER } from './schema/migrate-ledger.ts';

/** With another value a statement would mean something else. The pattern is of the values that will do. */
const MEANING: Record<string, [wanted: string, harmless?: RegExp]> = {
  DateStyle: ['ISO, MDY', /^ISO/],
  IntervalStyle: ['postgres'],
  TimeZone: ['UTC', /^(Etc\/)?(UTC|GMT)$/],
  extra_float_digits: ['1', /^[1-3]$/],
  standard_conforming_strings: ['on'],
  array_nulls: ['on'],
  transform_null_equals: ['off'],
  default_transaction_isolation: ['read committed'],
};

/** These are worth having, but not a transaction around every statement. */
const TUNING = {
  // Our statements reach rows by index, also when the statistics still show a table as small. The queue is
  // often empty when it is analysed and deep a moment later. planning.ts says what these settings are worth.
  enable_seqscan: 'off',
  enable_bitmapscan: 'off',
  enable_hashjoin: 'off',
  enable_mergejoin: 'off',
  enable_indexscan: 'on',
  enable_nestloop: 'on',
  plan_cache_mode: 'auto',
  jit: 'off',
  // A statement keeps its locks until its rows are sent, and a frozen process reads none.
  tcp_user_timeout: '10s',
  // Postgres does not notice that we have given up on a statement that waits, so those would pile up.
  lock_timeout: '10s',
  // We keep deadlines of our own.
  statement_timeout: '0',
  transaction_timeout: '0',
  idle_session_timeout: '0',
};

/** As `replica`, which tools for moving data leave behind, no trigger or cascade runs. Few roles may change it. */
const runTriggers = (local: boolean): string => `DO $$ BEGIN
  PERFORM set_config('session_replication_role', 'origin', ${local});
  EXCEPTION WHEN insufficient_privilege THEN END $$`;

/** `home` is the schema of our tables, if the search path or `public` has them. */
const DESCRIBE = `
  SELECT pg_backend_pid() = $1 AS direct, current_schema() AS first, current_setting('search_path') AS path,
         (SELECT nspname FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
          WHERE relname = '${LEDGER}' AND (pg_table_is_visible(pg_class.oid) OR nspname = 'public')
          ORDER BY pg_table_is_visible(pg_class.oid) DESC LIMIT 1) AS home,
         (SELECT json_object_agg(name, current_setting(name, true)) FROM unnest($2::text[]) AS name) AS settings`;

interface Description {
  direct: boolean;
  first?: string;
  path: string;
  home?: string;
  settings: Record<string, string | null>;
}

export interface Session {
  /** Behind a pooler, the next statement may run in another session, which knows nothing of this one. */
  direct: boolean;
  /** What each transaction must set for itself. It is empty on a direct connection, and behind most poolers. */
  localSettings: string[];
}

type Run = <Row>(text: string, values: unknown[]) => Promise<Row[]>;

/** Undefined if the session's own will do. */
function searchPathFor({ first, path, home }: Description, schema: string | undefined): string | undefined {
  const wanted = schema ?? home ?? first ?? 'public';
  if (wanted === first) return undefined;
  // A schema of our own stands alone, so that no table of an application can be taken for ours.
  return schema
    ? pg.escapeIdentifier(schema)
    : [pg.escapeIdentifier(wanted), path].filter(Boolean).join(', ');
}

/** Makes a new connection ready. */
export async function setUpSession(
  run: Run,
  client: pg.ClientBase,
  schema: string | undefined,
): Promise<Session> {
  // A pooler makes up the process id that it tells its clients, which gives it away.
  const { processID } = client as unknown as { processID: number };
  const names = [...Object.keys(MEANING), ...Object.keys(TUNING), 'session_replication_role'];
  const [found] = (await run<Description>(DESCRIBE, [processID, names])) as [Description];
  const { direct, settings } = found;

  const changes: Record<string, string | undefined> = { search_path: searchPathFor(found, schema) };
  for (const [name, [wanted, harmless]] of Object.entries(MEANING)) {
    if (settings[name] !== wanted && !harmless?.test(settings[name] ?? '')) changes[name] = wanted;
  }
  // An older server lacks some of them.
  for (const [name, wanted] of Object.entries(TUNING))
    if (direct && settings[name] !== null) changes[name] = wanted;

  const calls = Object.entries(changes).flatMap(([name, value]) =>
    value === undefined ? [] : `set_config('${name}', ${pg.escapeLiteral(value)}, ${!direct})`,
  );
  const statements = [
    ...(calls.length > 0 ? [`SELECT ${calls.join(', ')}`] : []),
    ...(settings.session_replication_role === 'replica' ? [runTriggers(!direct)] : []),
  ];
  if (direct) await run(statements.join('; '), []);
  return { direct, localSettings: direct ? [] : statements };
}

/** For a transaction that reads whole tables. */
export const ALLOW_SCANS = Object.keys(TUNING)
  .filter((name) => name.startsWith('enable_'))
  .map((name) => `SET LOCAL ${name} = on`);

/** Starts a transaction, in one round trip. A frozen process must not keep its locks. */
export function beginIn({ localSettings }: Session): string {
  return [
    'BEGIN ISOLATION LEVEL READ COMMITTED',
    `SET LOCAL idle_in_transaction_session_timeout = '10s'`,
    'SET LOCAL plan_cache_mode = auto',
    ...localSettings,
  ].join('; ');
}
