#!/usr/bin/env node
import { Command } from 'commander';
import { settingsHelp, VERSION } from '@hooklane/runtime';
import { addKeysCommands } from './commands/keys.ts';
import { addListenCommand } from './commands/listen.ts';
import { addMigrateCommand } from './commands/migrate.ts';
import { addRoleCommands } from './commands/roles.ts';
import { addStartCommands } from './commands/start.ts';
import { exitSoon, reportFailure } from './exit.ts';

// A command imports server code inside its action, so that the others start without it.
const COMMANDS = [addStartCommands, addRoleCommands, addMigrateCommand, addListenCommand, addKeysCommands];

const program = new Command('hooklane')
  .description('Sends webhooks for your applications: signed, retried, one call at a time.')
  .version(VERSION)
  .showHelpAfterError('Add --help to see the usage.')
  .addHelpText(
    'after',
    () => `\nSettings are environment variables, or lines of ./.env.\n\n${settingsHelp()}`,
  );
for (const addCommand of COMMANDS) addCommand(program);

process.setSourceMapsEnabled(true);
// Losing the reader of its log must not cut short a worker's requests.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

try {
  await program.parseAsync();
} catch (error) {
  reportFailure(error);
  exitSoon();
}
