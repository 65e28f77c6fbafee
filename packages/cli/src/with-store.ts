import { loadSettings, type Settings } from '@hooklane/runtime';
import type { Database } from '@hooklane/store';
import type { Context } from './context.ts';
import { withDatabase } from './embedded/database.ts';

type Store = typeof import('@hooklane/store');

/** For a command that works on the database directly and then ends. */
export function withStore<T>(
  context: Context,
  work: (store: Store, db: Database, settings: Settings) => Promise<T>,
): Promise<T> {
  return withDatabase(context, 'borrow', async (env) => {
    const settings = loadSettings(env);
    const store = await import('@hooklane/store');
    const db = store.openDatabase({
      url: settings.databaseUrl!,
      schema: settings.databaseSchema,
      poolSize: settings.databasePoolSize,
    });
    try {
      return await work(store, db, settings);
    } finally {
      await db.close();
    }
  });
}
