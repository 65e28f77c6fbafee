import type { Command } from 'commander';
import type { Client, Stats } from '@hooklane/client';
import { readEnvironment, VERSION } from '@hooklane/runtime/basics';
import { type Finding, finding } from '../doctor/finding.ts';
import { type Output, remoteCommand } from './command.ts';
import { EXIT, exitCodeOf, explain } from './failure.ts';
import { counted, printJson, printRow } from './output.ts';

const OLD_BACKLOG_MINUTES = 15;

function* judge(
  { liveWorkers, workers, backlog, stranded }: Stats,
  version: string,
  disabled: number,
): Generator<Finding> {
  const other = workers.find((worker) => worker.version !== version);
  if (liveWorkers === 0)
    yield finding('workers', 'fail', 'None is alive, so nothing is sent: run hooklane worker');
  else if (other)
    yield finding('workers', 'warn', `One runs version ${other.version}, and the API ${version}`);
  else yield finding('workers', 'ok', `${liveWorkers} alive`);

  const { pending, oldestPendingAt, pausedWebhooks } = backlog;
  const minutes = oldestPendingAt ? Math.floor((Date.now() - Date.parse(oldestPendingAt)) / 60_000) : 0;
  const waiting = `${counted(pending, 'delivery', 'deliveries')} pending`;
  yield minutes >= OLD_BACKLOG_MINUTES
    ? finding(
        'backlog',
        'warn',
        `${waiting}, the oldest for ${minutes} min: see hooklane deliveries list --status retrying`,
      )
    : finding('backlog', 'ok', waiting);

  if (stranded?.deliveries) {
    const which = `${counted(stranded.deliveries, 'delivery', 'deliveries')}, first those of the webhook ${stranded.webhooks[0]}`;
    yield finding(
      'stranded',
      'fail',
      `No worker has taken ${which}, for over a minute: see the workers' logs and their waiting lanes`,
    );
  } else if (stranded) yield finding('stranded', 'ok', 'Workers take every delivery that is due');

  yield pausedWebhooks + disabled > 0
    ? finding(
        'webhooks',
        'warn',
        `${pausedWebhooks} paused, ${disabled} disabled by Hooklane: see hooklane webhooks list`,
      )
    : finding('webhooks', 'ok', 'None is paused, and Hooklane has disabled none');
}

/** Each check needs those before it. `begin` names the one that is to blame if a request fails. */
async function* examine(client: Client, begin: (check: string) => void): AsyncGenerator<Finding, void, void> {
  const { version } = await client.health();
  yield version === VERSION
    ? finding('api', 'ok', `Version ${version} at ${client.url}`)
    : finding('api', 'warn', `Version ${version} at ${client.url}, but this command is ${VERSION}`);

  const { checks } = await client.readiness();
  if (!checks.postgres)
    return yield finding('postgres', 'fail', 'The API cannot reach it: check DATABASE_URL');
  yield finding('postgres', 'ok', 'Reachable');
  yield checks.queue
    ? finding('queue', 'ok', 'Reachable')
    : finding('queue', 'warn', 'The API cannot reach it, so deliveries start later: check REDIS_URL');

  begin('access');
  const { name, scopes, target } = await client.me();
  yield finding(
    'access',
    'ok',
    `As ${name}, with ${scopes.join(', ')}${target === null ? '' : `, for ${target}`}`,
  );
  if (scopes.every((scope) => scope === 'publish')) {
    return yield finding('workers', 'warn', 'Not checked: that needs a key with the scope read');
  }

  begin('workers');
  const disabled = await client.webhooks.list({ state: 'disabled' }).all();
  // An API of another version may refuse to be asked about stranded deliveries.
  yield* judge(
    await client.stats({ period: '1h', stranded: version === VERSION || undefined }),
    version,
    disabled.filter((webhook) => webhook.disabledReason).length,
  );
}

async function doctor(client: Client, { json }: Output): Promise<number> {
  const findings: Finding[] = [];
  let current = 'api';
  let code: number | undefined;
  try {
    for await (const found of examine(client, (check) => (current = check))) findings.push(found);
  } catch (error) {
    code = exitCodeOf(error);
    if (code === undefined) throw error;
    findings.push(finding(current, 'fail', explain(error as Error)));
  }
  // A DATABASE_URL without the key, beside an API that is well, is some application's own.
  const env = readEnvironment();
  const isWell = findings.some(({ check, status }) => check === 'queue' && status === 'ok');
  if (env.HOOKLANE_ENCRYPTION_KEY || !isWell) {
    findings.unshift(...(await (await import('../doctor/servers.ts')).examineServers(env)));
  }
  if (json) printJson(findings);
  else for (const { status, check, detail } of findings) printRow([status, check, detail], [4, 8]);
  return code ?? (findings.some(({ status }) => status === 'fail') ? EXIT.failed : 0);
}

export function addDoctorCommand(program: Command): void {
  remoteCommand(
    program,
    'doctor',
    'check the settings, Postgres and Redis where they are at hand, and the API, the workers and the backlog',
    doctor,
  );
}
