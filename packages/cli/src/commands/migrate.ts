import { type Command, Option } from 'commander';
import { describeError, type Settings } from '@hooklane/runtime';
import { loadContext } from '../context.ts';
import { withStore } from '../with-store.ts';

/** A failure is only a warning, since the services may have a REDIS_URL that this command was not given. */
async function makeQueueTables(settings: Settings): Promise<void> {
  const { migrateQueue } = await import('@hooklane/queue');
  try {
    if (await migrateQueue(settings)) console.log("Applied the queue's migrations");
  } catch (error) {
    console.error(
      `The queue's tables were not made, which matters only without Redis. ${describeError(error)}`,
    );
  }
}

export function addMigrateCommand(program: Command): void {
  program
    .command('migrate')
    .description("bring the database's schema up to date, and without REDIS_URL the queue's too")
    .option('--indexes', 'also build the indexes that a large database leaves to the workers')
    .addOption(
      new Option('--back-to <release>', 'take the schema back, for the workers of that release')
        .choices(['0.2.0'])
        .conflicts('indexes'),
    )
    .action(async ({ indexes, backTo }: { indexes?: boolean; backTo?: string }) => {
      if (backTo) {
        await withStore(loadContext('migrate'), (store, db) => store.migrateBack(db));
        return console.log(`The schema is that of release ${backTo}.`);
      }
      await withStore(loadContext('migrate'), async (store, db, settings) => {
        for (const name of await store.migrate(db)) console.log(`Applied ${name}`);
        if (!settings.redisUrl) await makeQueueTables(settings);
        if (!indexes) return;
        for (const name of await store.buildIndexes(db)) console.log(`Built ${name}`);
        const left = await store.unbuiltIndexes(db);
        if (left.length > 0) console.log(`Another process is building ${left.join(', ')}`);
      });
      console.log('The schema is up to date.');
    });
}
