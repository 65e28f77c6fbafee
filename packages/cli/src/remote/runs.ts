import { type Command, Option } from 'commander';
import type { CancelFilter, Client, ReplayFilter, Run, RunFilter, RunReceipt } from '@hooklane/client';
import { wholeNumber } from '../options.ts';
import { commandGroup, id, listOption, type Output, remoteCommand } from './command.ts';
import { statusOption, withPeriod } from './deliveries.ts';
import { EXIT } from './failure.ts';
import { printListing } from './listings.ts';
import { counted, print, printJson, time, warn } from './output.ts';
import { createProgress } from './progress.ts';

type Bulk = Output & { wait: boolean; dryRun?: boolean };

/** Each action's verb as it would be, is being and was done, and what follows the number. */
const WORDS = {
  replay: ['Would queue', 'Queueing', 'Queued', ' again'],
  missing: ['Would queue', 'Queueing', 'Queued', ' for missed events'],
  cancel: ['Would cancel', 'Cancelling', 'Cancelled', ''],
} as const;

function sentence(action: Run['action'], tense: 0 | 1 | 2, count: number, atMost = false): string {
  const words = WORDS[action];
  return `${words[tense]} ${atMost ? 'up to ' : ''}${counted(count, 'delivery', 'deliveries')}${words[3]}.`;
}

/** Shows a run's progress until it ends. Interrupting this leaves the run going. */
async function follow(client: Client, runId: string, { json }: Output): Promise<number> {
  const progress = createProgress(process.stderr, 'delivery', 'deliveries');
  const run = await client.runs
    .wait(runId, { onProgress: ({ done, total }) => progress.show(done, done / (total || 1)) })
    .finally(progress.clear);
  if (json) printJson({ count: run.done, run });
  else print(sentence(run.action, 2, run.done));
  if (run.status === 'done') return 0;
  warn(`The run did not finish. ${run.stopReason}.`);
  return EXIT.failed;
}

async function report(
  client: Client,
  action: Run['action'],
  receipt: RunReceipt,
  options: Bulk,
): Promise<number> {
  const { count, atMost, run } = receipt;
  const said = sentence(action, options.dryRun ? 0 : run ? 1 : 2, count, atMost);
  if (run && options.wait) {
    warn(`${said} This is run ${run.id}, which goes on if you stop waiting.`);
    return follow(client, run.id, options);
  }
  if (options.json) printJson(receipt);
  else print(run ? `${said} To follow it: hooklane runs wait ${run.id}` : said);
  return 0;
}

async function replay(client: Client, uuid: string, options: Bulk & ReplayFilter): Promise<number> {
  const { since, until, status, missing, dryRun } = options;
  const receipt = await client.deliveries.replay(uuid, { since, until, status, missing, dryRun });
  return report(client, missing ? 'missing' : 'replay', receipt, options);
}

async function cancel(client: Client, uuid: string, options: Bulk & CancelFilter): Promise<number> {
  const { since, until, status, dryRun } = options;
  return report(
    client,
    'cancel',
    await client.deliveries.cancelAll(uuid, { since, until, status, dryRun }),
    options,
  );
}

function list(client: Client, options: Output & RunFilter & { limit: number }): Promise<void> {
  const { webhook, status, limit } = options;
  return printListing(
    client.runs.list({ webhook, status, limit: Math.min(limit, 1000) }),
    {
      noun: 'runs',
      head: ['ID', 'STARTED', 'ACTION', 'STATUS', 'DONE', 'TOTAL', 'WEBHOOK', 'STOPPED BECAUSE'],
      row: (run) => [
        run.id,
        time(run.createdAt),
        run.action,
        run.status,
        run.done,
        run.total,
        run.webhookUuid,
        run.stopReason,
      ],
    },
    options,
  );
}

async function stop(client: Client, runId: string, { json }: Output): Promise<void> {
  const run = await client.runs.stop(runId);
  if (json) printJson(run);
  else print(`The run is ${run.status}. ${sentence(run.action, 2, run.done)}`);
}

const inBulk = (command: Command): Command =>
  withPeriod(command)
    .argument('<webhook>', 'its uuid', id)
    .option('--dry-run', 'only count them')
    .option('--no-wait', 'do not wait for a large one to end');

export function addRunCommands(program: Command): void {
  inBulk(
    remoteCommand(program, 'replay', "send a webhook's failed deliveries again, or what it missed", replay),
  )
    .addOption(statusOption('these in place of the failures'))
    .addOption(
      new Option('--missing', 'the stored events that it matches and never got').conflicts('status'),
    );
  inBulk(remoteCommand(program, 'cancel', "cancel a webhook's pending deliveries", cancel)).addOption(
    listOption('--status <statuses>', 'only these', ['not_run', 'retrying']),
  );

  const runs = commandGroup(program, 'runs', 'list, follow and stop replays and cancels');
  remoteCommand(runs, 'list', 'list them with their progress, newest first', list)
    .option('--webhook <uuid>', "only this webhook's", id)
    .addOption(new Option('--status <status>', 'only these').choices(['running', 'done', 'stopped']))
    .option('--limit <count>', 'at most this many', wholeNumber(1, 100_000), 50);
  remoteCommand(runs, 'wait', 'show its progress until it ends', follow).argument('<run>', 'its id', id);
  remoteCommand(runs, 'stop', 'stop it where it is', stop).argument('<run>', 'its id', id);
}
