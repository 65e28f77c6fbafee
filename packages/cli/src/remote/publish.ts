import { type Command, Option } from 'commander';
import { type Client, ConnectionError, ApiError, HooklaneError } from '@hooklane/client';
import { notEmpty, type Output, remoteCommand } from './command.ts';
import { EVENT_OPTIONS, eventFrom, type EventOptions, withEventOptions } from './event-options.ts';
import { InputError } from './failure.ts';
import { counted, print, printJson } from './output.ts';
import { publishFile } from './publish-file.ts';

type PublishOptions = Output & EventOptions & { file?: string; run?: string };

/** Tells how to try again safely, when nobody knows whether the event was stored. */
function advise(error: unknown): never {
  const uncertain =
    error instanceof ConnectionError
      ? error.mayHaveArrived
      : error instanceof ApiError && error.status >= 500;
  if (uncertain && error instanceof HooklaneError && error.idempotencyKey) {
    error.message += `. It may be stored: try again with --id ${error.idempotencyKey}`;
  }
  throw error;
}

async function publish(
  client: Client,
  name: string | undefined,
  options: PublishOptions,
): Promise<number | void> {
  if ((name === undefined) === (options.file === undefined)) {
    throw new InputError("Give either an event's name or --file");
  }
  if (name === undefined) return publishFile(client, options.file!, options);
  if (options.run !== undefined) throw new InputError('--run goes with --file');
  if (/\.(jsonl?|ndjson)$/i.test(name) && options.payload === undefined) {
    throw new InputError(
      `${name} looks like a file: put --file before it, or add --payload if it names an event`,
    );
  }

  const receipt = await client.events.publish(await eventFrom(name, options)).catch(advise);
  if (options.json) printJson(receipt);
  else if (receipt.duplicate) print(`${receipt.id} was published before, so nothing is sent.`);
  else print(`Published ${receipt.id}, with ${counted(receipt.deliveries, 'delivery', 'deliveries')}.`);
}

export function addPublishCommand(program: Command): void {
  withEventOptions(remoteCommand(program, 'publish', 'publish one event, or a file of them', publish))
    .argument('[event]', "the event's name")
    .addOption(
      new Option('--file <file>', 'JSON Lines, an event on each line, or - for standard input').conflicts(
        EVENT_OPTIONS,
      ),
    )
    .option('--run <name>', "scopes the ids made for a file's events (default: the file's name)", notEmpty);
}
