import { ConfigurationError, createKeyring, type Keyring } from '@hooklane/core';
import { type Database, openDatabase } from './database.ts';
import { registerKeyring } from './schema/encryption-keys.ts';
import { migrate, pendingMigrations } from './schema/migrate.ts';

export { examineStore, type StoreReport } from './doctor.ts';

export interface StoreSettings {
  databaseUrl?: string;
  databaseSchema?: string;
  databasePoolSize: number;
  autoMigrate: boolean;
  encryptionKeys: Buffer[];
}

/** The database of a service, once it is sure that it can serve the schema and read the secrets. */
export async function openStore(settings: StoreSettings): Promise<{ db: Database; keyring: Keyring }> {
  if (!settings.databaseUrl) throw new ConfigurationError('DATABASE_URL is required');
  const keyring = createKeyring(settings.encryptionKeys);
  const db = openDatabase({
    url: settings.databaseUrl,
    schema: settings.databaseSchema,
    poolSize: settings.databasePoolSize,
  });
  try {
    if (settings.autoMigrate) await migrate(db);
    const pending = await pendingMigrations(db);
    if (pending.length > 0) {
      throw new ConfigurationError(
        `The database's schema lacks the migration ${pending.join(', ')}: run "hooklane migrate"`,
      );
    }
    await registerKeyring(db, keyring);
    return { db, keyring };
  } catch (error) {
    await db.close();
    throw error;
  }
}
