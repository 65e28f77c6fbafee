#!/usr/bin/env node
import { Command } from 'commander';
import { VERSION } from '@hooklane/runtime/basics';
import { exitSoon, reportFailure } from './exit.ts';
import { addRemoteCommands, isRemote } from './remote/index.ts';

const program = new Command('hooklane')
  .description('Sends webhooks for your applications: signed, retried, one call at a time.')
  .version(VERSION)
  .showHelpAfterError('Add --help to see the usage.');
if (!isRemote(process.argv.slice(2))) (await import('./commands/index.ts')).addServerCommands(program);
addRemoteCommands(program);

process.setSourceMapsEnabled(true);
// Losing the reader of its log must not cut short a worker's requests.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

try {
  await program.parseAsync();
} catch (error) {
  reportFailure(error);
  exitSoon();
}
