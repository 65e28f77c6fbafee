import type { Command } from 'commander';
import { settingsHelp } from '@hooklane/runtime';
import { addKeysCommands } from './keys.ts';
import { addListenCommand } from './listen.ts';
import { addMigrateCommand } from './migrate.ts';
import { addOutboxCommand } from './outbox.ts';
import { addRoleCommands } from './roles.ts';
import { addStartCommands } from './start.ts';

// A command imports its service inside its action, so that the others start without it.
const COMMANDS = [
  addStartCommands,
  addRoleCommands,
  addMigrateCommand,
  addListenCommand,
  addKeysCommands,
  addOutboxCommand,
];

export function addServerCommands(program: Command): void {
  for (const addCommand of COMMANDS) addCommand(program);
  program.addHelpText(
    'after',
    () => `\nSettings are environment variables, or lines of ./.env.\n\n${settingsHelp()}`,
  );
}
