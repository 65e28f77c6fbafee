import type { Command } from 'commander';
import type { Client } from '@hooklane/client';
import { commandGroup, id as checkedId, notEmpty, type Output, remoteCommand } from './command.ts';
import { DELIVERY_HEAD, deliveryRow, printPayload } from './delivery-view.ts';
import { print, printFields, printJson, printTable, time } from './output.ts';

type Which = Output & { target?: string };

async function show(client: Client, id: string, { target, json }: Which): Promise<void> {
  const event = await client.events.get(id, { target });
  if (json) return printJson(event);
  printFields({
    Id: event.id,
    Name: event.name + (event.test ? ' (a test)' : ''),
    Target: event.target,
    'Ordering key': event.orderingKey,
    Published: time(event.createdAt),
  });
  printPayload(event);
  const deliveries = event._embedded.triggeredWebhooks;
  if (deliveries.length > 0) return printTable(DELIVERY_HEAD, deliveries.map(deliveryRow));
  print('It has no delivery.');
  await why(client, id, { target });
}

async function why(client: Client, id: string, { target, json }: Which): Promise<void> {
  const misses = await client.events.nearMisses(id, { target });
  if (json) return printJson(misses);
  if (misses.length === 0) print('There is no webhook that missed it.');
  for (const { webhookUuid, description, reasons } of misses) {
    print(`${webhookUuid}  ${description}`, ...reasons.map((reason) => `  ${reason}`));
  }
}

async function erase(client: Client, id: string, { target, json }: Which): Promise<void> {
  await client.events.erasePayload(id, { target });
  if (json) printJson({ id, result: 'erased' });
  else print(`Erased the payload of ${id}.`);
}

export function addEventCommands(program: Command): void {
  const events = commandGroup(program, 'events', 'show, explain and erase published events');
  for (const command of [
    remoteCommand(events, 'show', 'show an event with its payload and deliveries', show),
    remoteCommand(events, 'why', 'say why the nearest webhooks did not get an event', why),
    remoteCommand(events, 'erase', 'erase its payload for good, and the requests made from it', erase),
  ]) {
    command
      .argument('<event>', 'its id', eventId)
      .option('--target <target>', 'its target, where several have used the id', notEmpty);
  }
}

/** Unlike a uuid, an event's id may start or end with a space. */
function eventId(text: string): string {
  checkedId(text);
  return text;
}
