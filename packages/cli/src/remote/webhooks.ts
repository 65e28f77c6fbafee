import { type Command, Option } from 'commander';
import {
  type Client,
  jsonTextOf,
  type Webhook,
  type WebhookQuery,
  type WebhookStatus,
} from '@hooklane/client';
import { type JsonText, textOf, valueAt } from '@hooklane/core';
import { commandGroup, deadline, id, notEmpty, type Output, remoteCommand } from './command.ts';
import { printListing } from './listings.ts';
import { counted, print, printFields, printJson, time } from './output.ts';

const stateOf = ({ enabled }: Webhook, { paused }: WebhookStatus): string =>
  !enabled ? 'disabled' : paused ? 'paused' : 'active';

const pauseOf = ({ pausedByHand, pausedUntil }: WebhookStatus): string =>
  `${pausedByHand ? 'by hand' : 'for its failures'}, until ${time(pausedUntil) ?? 'it is resumed'}`;

function subscriptionOf({ firehose, events = [], rules }: Webhook): string {
  if (firehose) return 'all';
  const names = events.map((event) => (typeof event === 'string' ? event : event.name)).join(', ');
  return rules ? `${names || 'any'}, by rules` : names;
}

function list(client: Client, { search, target, state, json }: Output & WebhookQuery): Promise<void> {
  return printListing(
    client.webhooks.list({ search, target, state }),
    {
      noun: 'webhooks',
      head: ['UUID', 'STATE', 'DIALECT', 'TARGET', 'EVENTS', 'PENDING', 'FAILED', 'DESCRIPTION'],
      row: ({ status, ...webhook }) => [
        webhook.uuid,
        stateOf(webhook, status),
        webhook.dialect,
        webhook.target,
        subscriptionOf(webhook),
        status.pending,
        status.counts.failure,
        webhook.description,
      ],
    },
    { json },
  );
}

async function get(client: Client, uuid: string, { json }: Output): Promise<void> {
  const webhook = await client.webhooks.get(uuid);
  if (json) return printJson(webhook);
  const status = await client.webhooks.status(uuid);
  const written = (...path: string[]): string => textOf(valueAt(jsonTextOf(webhook) as JsonText, path));
  const reason = webhook.disabledReason ?? (status.paused && pauseOf(status));
  printFields({
    UUID: uuid,
    Description: webhook.description,
    State: stateOf(webhook, status) + (reason ? ` (${reason})` : ''),
    Dialect: webhook.dialect,
    Target: webhook.target,
    Consumer: written('consumer'),
    Provider: written('provider'),
    Events: subscriptionOf(webhook),
    Rules: written('rules'),
    'Git refs': webhook.gitRefPattern,
    Request: `${webhook.request.method} ${webhook.request.url}`,
    Parameters: written('request', 'params'),
    Headers: written('request', 'headers'),
    Body: written('request', 'body'),
    Signature: written('signature'),
    Options: written('delivery'),
    Deliveries: `${status.counts.success} succeeded, ${status.counts.failure} failed, ${status.pending} pending`,
    'Last success': time(status.lastSuccessAt),
    'Last failure': time(status.lastFailureAt),
  });
}

async function pause(
  client: Client,
  uuid: string,
  { until, json }: Output & { until?: string },
): Promise<void> {
  const status = await client.webhooks.pause(uuid, { until });
  if (json) printJson(status);
  else print(`Paused ${uuid} until ${time(status.pausedUntil) ?? 'it is resumed'}. Its events are kept.`);
}

async function resume(client: Client, uuid: string, { json }: Output): Promise<void> {
  const status = await client.webhooks.resume(uuid);
  if (json) printJson(status);
  else print(`Resumed ${uuid}, with ${counted(status.pending, 'delivery', 'deliveries')} pending.`);
}

async function remove(client: Client, uuid: string, { json }: Output): Promise<void> {
  await client.webhooks.delete(uuid);
  if (json) printJson({ uuid, result: 'deleted' });
  else print(`Deleted ${uuid}.`);
}

async function apply(client: Client, paths: string[], options: Output): Promise<number> {
  return (await import('./apply.ts')).apply(client, paths, options);
}

export function addWebhookCommands(program: Command): void {
  const webhooks = commandGroup(program, 'webhooks', 'list, show, apply, pause and delete webhooks');
  remoteCommand(webhooks, 'list', 'list webhooks and their health', list)
    .option('--search <text>', 'part of a description, uuid, host, target or event name', notEmpty)
    .option('--target <target>', 'only those of this target', notEmpty)
    .addOption(
      new Option('--state <state>', 'only those in this state').choices(['active', 'paused', 'disabled']),
    );
  remoteCommand(webhooks, 'get', 'show a webhook', get).argument('<webhook>', 'its uuid', id);
  remoteCommand(webhooks, 'apply', 'create or replace webhooks, from JSON or YAML', apply)
    .argument('[files...]', 'each holds one definition or many; by default, standard input')
    .option('--dry-run', 'check the definitions, and save nothing');
  remoteCommand(webhooks, 'pause', 'hold its deliveries, and keep its events', pause)
    .argument('<webhook>', 'its uuid', id)
    .option('--until <time>', 'a time, or a duration such as 2h; by default, until it is resumed', deadline);
  remoteCommand(webhooks, 'resume', 'end a pause now', resume).argument('<webhook>', 'its uuid', id);
  remoteCommand(webhooks, 'delete', 'delete a webhook', remove).argument('<webhook>', 'its uuid', id);
}
