import type { Command, Option } from 'commander';
import type { Client, DeliveryFilter } from '@hooklane/client';
import { wholeNumber } from '../options.ts';
import { commandGroup, id, instant, listOption, notEmpty, type Output, remoteCommand } from './command.ts';
import { DELIVERY_HEAD, deliveryRow, printDelivery } from './delivery-view.ts';
import { printListing } from './listings.ts';
import { print, printJson } from './output.ts';
import { tail } from './tail.ts';

function list(client: Client, options: Output & DeliveryFilter & { limit: number }): Promise<void> {
  const { webhook, status, event, target, since, until, limit } = options;
  return printListing(
    client.deliveries.list({ webhook, status, event, target, since, until, limit: Math.min(limit, 1000) }),
    { noun: 'deliveries', head: DELIVERY_HEAD, row: deliveryRow },
    options,
  );
}

async function show(client: Client, uuid: string, { json, all }: Output & { all?: boolean }): Promise<void> {
  const delivery = await client.deliveries.get(uuid);
  if (json) printJson(delivery);
  else printDelivery(delivery, all);
}

async function retry(
  client: Client,
  uuid: string,
  { json, reset }: Output & { reset?: boolean },
): Promise<void> {
  const delivery = await client.deliveries.retry(uuid, { reset });
  if (json) printJson(delivery);
  else print(`Queued ${uuid} again.`);
}

async function cancel(client: Client, uuid: string, { json }: Output): Promise<void> {
  const delivery = await client.deliveries.cancel(uuid);
  if (json) printJson(delivery);
  else print(`Cancelled ${uuid}.`);
}

export const statusOption = (description: string): Option =>
  listOption('--status <statuses>', description, ['not_run', 'retrying', 'success', 'failure']);

const withFilters = (command: Command): Command =>
  command
    .option('--webhook <uuid>', "only this webhook's", id)
    .option('--event <name or id>', 'only those of this event', notEmpty)
    .option('--target <target>', 'only those of this target', notEmpty)
    .addOption(statusOption('only these'));

export const withPeriod = (command: Command): Command =>
  command
    .option('--since <time>', 'only those created since a time, or an age such as 2h', instant)
    .option('--until <time>', 'only those created until then', instant);

export function addDeliveryCommands(program: Command): void {
  const deliveries = commandGroup(program, 'deliveries', 'list, show, follow and cancel deliveries');
  withPeriod(withFilters(remoteCommand(deliveries, 'list', 'list deliveries, newest first', list))).option(
    '--limit <count>',
    'at most this many',
    wholeNumber(1, 100_000),
    50,
  );
  remoteCommand(deliveries, 'show', 'show a delivery with its payload and attempts', show)
    .argument('<delivery>', 'its uuid', id)
    .option('--all', 'show the request and response of every attempt, not only of the last');
  withFilters(
    remoteCommand(deliveries, 'tail', 'print deliveries as they are made and as they change', tail),
  ).option('--lines <count>', 'start with this many earlier ones', wholeNumber(0, 1000), 10);
  remoteCommand(deliveries, 'cancel', 'stop trying to send one delivery', cancel).argument(
    '<delivery>',
    'its uuid',
    id,
  );

  remoteCommand(program, 'retry', 'send a delivery again now', retry)
    .argument('<delivery>', 'its uuid', id)
    .option('--reset', 'restart its window and its retry schedule');
}
