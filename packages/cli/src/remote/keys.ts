import type { Command } from 'commander';
import type { ApiKey, Client } from '@hooklane/client';
import { commandGroup, id, listOption, notEmpty, type Output, remoteCommand } from './command.ts';
import { printListing } from './listings.ts';
import { print, printJson, time, warn } from './output.ts';

function list(client: Client, options: Output): Promise<void> {
  return printListing(
    client.apiKeys.list(),
    {
      noun: 'keys',
      head: ['ID', 'HINT', 'SCOPES', 'TARGET', 'CREATED', 'NAME'],
      row: (key) => [key.id, key.hint, key.scopes.join(','), key.target, time(key.createdAt), key.name],
    },
    options,
  );
}

async function create(
  client: Client,
  name: string,
  { scopes, target, json }: Output & { scopes: ApiKey['scopes']; target?: string },
): Promise<void> {
  const created = await client.apiKeys.create({ name, scopes, target });
  if (json) return printJson(created);
  // The key alone goes to standard output, so that a shell can capture it.
  warn(`Created the key ${created.id}. It is shown only this once:`);
  print(created.key);
}

async function revoke(client: Client, keyId: string, { json }: Output): Promise<void> {
  await client.apiKeys.revoke(keyId);
  if (json) printJson({ id: keyId, result: 'revoked' });
  else print(`Revoked ${keyId}.`);
}

export function addApiKeyCommands(program: Command): void {
  const keys = commandGroup(program, 'keys', 'manage API keys and the encryption key');
  remoteCommand(keys, 'list', 'list API keys', list);
  remoteCommand(keys, 'create', 'create an API key, and print it', create)
    .argument('<name>', 'what it is for')
    .addOption(
      listOption('--scopes <scopes>', 'what it may do', [
        'read',
        'publish',
        'manage',
        'admin',
      ]).makeOptionMandatory(),
    )
    .option('--target <target>', 'limit it to one target', notEmpty);
  remoteCommand(keys, 'revoke', 'revoke an API key', revoke).argument('<id>', 'its id', id);
}
