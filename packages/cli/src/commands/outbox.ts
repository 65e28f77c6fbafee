import type { Command } from 'commander';

export function addOutboxCommand(program: Command): void {
  program
    .command('outbox')
    .description("publish from an application's own transactions")
    .command('sql')
    .description("print the SQL that makes the table hooklane_outbox in an application's database")
    .action(async () => void process.stdout.write((await import('@hooklane/store')).OUTBOX_SQL));
}
