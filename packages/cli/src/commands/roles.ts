import { Option, type Command } from 'commander';
import { shutdownSignal } from '@hooklane/runtime';
import { contextFrom, loadContext } from '../context.ts';
import { requireEncryptionKey, withDatabase } from '../embedded/database.ts';
import { exitSoon } from '../exit.ts';
import { wholeNumber } from '../options.ts';
import { serveRole, type RoleName } from '../serving/roles.ts';
import { serveSupervised, supervise, workers } from '../serving/supervisor.ts';

interface RoleOptions {
  dev: boolean;
  supervised?: boolean;
  processes?: number;
}

async function run(role: RoleName, { dev, supervised, processes }: RoleOptions): Promise<void> {
  const shutdown = shutdownSignal();
  if (supervised) return serveSupervised(role, dev, shutdown);

  const given = loadContext(role, dev);
  requireEncryptionKey(given);
  await withDatabase(given, 'join', (env) => {
    const context = contextFrom(env, role, dev);
    const count = role === 'worker' ? (processes ?? context.settings.workerProcesses) : 1;
    return count === 1
      ? serveRole(role, context, shutdown)
      : supervise(workers(count, context.settings.workerPort), context, shutdown);
  });
}

export function addRoleCommands(program: Command): void {
  const add = (role: RoleName, description: string) =>
    program
      .command(role)
      .description(description)
      .option('--dev', 'use the defaults of "hooklane dev"', false)
      .addOption(new Option('--supervised').hideHelp())
      .action((options: RoleOptions) => run(role, options).then(exitSoon));

  add('api', 'run the API alone');
  add('worker', 'run a worker alone').option(
    '--processes <count>',
    'run this many, to use more cores (default: HOOKLANE_WORKER_PROCESSES)',
    wholeNumber(1, 256),
  );
}
