import type { Database } from './database.ts';
import { describeServer, type Server } from './database-server.ts';
import { unbuiltIndexes } from './schema/build-indexes.ts';
import { LEDGER } from './schema/migrate-ledger.ts';
import { pendingMigrations } from './schema/migrate.ts';
import { epochMs } from './statement.ts';

export interface StoreReport extends Server {
  /** Those of `fsync` and `synchronous_commit` that are off. */
  unsafe: string[];
  /** Other schemas that hold Hooklane's tables. */
  elsewhere: string[];
  /** How far the server's clock is ahead of this machine's. */
  aheadMs: number;
  /** Throws if the schema is too new for this release. */
  pending(): Promise<string[]>;
  /** Only to be asked once nothing is pending. */
  unbuiltIndexes(): Promise<string[]>;
  /** The ids of the keys that stored data is sealed with. */
  keysInUse(): Promise<string[]>;
}

/** Looks at a database and changes nothing. Throws the `ConfigurationError` that start-up would. */
export async function examineStore(db: Database): Promise<StoreReport> {
  const server = await describeServer(db, 0);
  const askedAt = Date.now();
  const [{ now, ...found }] = (await db.query(`
    SELECT ${epochMs('clock_timestamp()')} AS now,
           ARRAY(SELECT name FROM unnest('{fsync,synchronous_commit}'::text[]) AS name WHERE current_setting(name) = 'off') AS unsafe,
           ARRAY(SELECT schemaname::text FROM pg_tables
                 WHERE tablename = '${LEDGER}' AND schemaname IS DISTINCT FROM current_schema()) AS elsewhere`)) as unknown as [
    { now: number; unsafe: string[]; elsewhere: string[] },
  ];
  return {
    ...server,
    ...found,
    // The server read its clock at some moment of the round trip.
    aheadMs: now - Math.min(Math.max(now, askedAt), Date.now()),
    pending: () => pendingMigrations(db),
    unbuiltIndexes: () => unbuiltIndexes(db),
    keysInUse: async () =>
      (await db.query<{ id: string }>('SELECT id FROM encryption_keys')).map(({ id }) => id),
  };
}
