import { type Command, Option } from 'commander';
import type { Client } from '@hooklane/client';
import { readJson } from '@hooklane/core';
import { id, type Output, remoteCommand } from './command.ts';
import { eventFrom, type EventOptions, withEventOptions } from './event-options.ts';
import { EXIT, InputError } from './failure.ts';
import { readInput } from './input.ts';
import { printJson, printText } from './output.ts';

type CallOptions = Output & EventOptions & { file?: string };

async function eventOf(
  client: Client,
  uuid: string,
  name: string | undefined,
  options: CallOptions,
): Promise<string | undefined> {
  if (options.file !== undefined) {
    if (name !== undefined) throw new InputError("Give either an event's name or --file");
    return readInput(options.file, readJson);
  }
  if ((name ?? options.payload ?? options.id ?? options.target ?? options.orderingKey) === undefined)
    return undefined;
  // A real event for this webhook would have its target.
  const target = options.target ?? (await client.webhooks.get(uuid)).target;
  return eventFrom(name ?? 'test', { ...options, target });
}

async function call(
  client: Client,
  uuid: string,
  name: string | undefined,
  options: CallOptions,
): Promise<number> {
  const { silent, secure, json } = options;
  const event = await eventOf(client, uuid, name, options);
  const execution = await client.webhooks.execute(uuid, { event, silent, secure });
  if (json) printJson(execution);
  else printText(execution.logs);
  return execution.success ? 0 : EXIT.failed;
}

export function addCallCommand(program: Command): void {
  withEventOptions(remoteCommand(program, 'call', 'send one test request, and show its answer', call))
    .argument('<webhook>', 'its uuid', id)
    .argument('[event]', "the event's name; by default, a sample event")
    .addOption(
      new Option('--file <file>', 'a whole event as JSON, or - for standard input').conflicts([
        'payload',
        'id',
        'target',
        'orderingKey',
      ]),
    );
}
