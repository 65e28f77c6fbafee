import type { Command } from 'commander';
import { loadContext } from '../context.ts';
import { withStore } from '../with-store.ts';

export function addMigrateCommand(program: Command): void {
  program
    .command('migrate')
    .description("bring the database's schema up to date")
    .action(async () => {
      const applied = await withStore(loadContext('migrate'), (store, db) => store.migrate(db));
      for (const name of applied) console.log(`Applied ${name}`);
      console.log('The schema is up to date.');
    });
}
