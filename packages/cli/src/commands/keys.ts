import type { Command } from 'commander';
import { createKeyring } from '@hooklane/core';
import { loadContext } from '../context.ts';
import { requireEncryptionKey } from '../embedded/database.ts';
import { withStore } from '../with-store.ts';

async function reencrypt(): Promise<void> {
  const context = loadContext('keys');
  requireEncryptionKey(context);
  const { webhooks, attempts } = await withStore(context, (store, db, { encryptionKeys }) =>
    store.reencrypt(db, createKeyring(encryptionKeys)),
  );
  console.log(`Encrypted again with the first key: webhooks ${webhooks}, attempts ${attempts}.`);
}

export function addKeysCommands(program: Command): void {
  const keys = program.command('keys').description('manage keys');
  keys
    .command('reencrypt')
    .description('encrypt all stored secrets with the first key of HOOKLANE_ENCRYPTION_KEY')
    .action(reencrypt);
}
