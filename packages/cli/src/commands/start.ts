import { once } from 'node:events';
import { createServer } from 'node:net';
import type { Command } from 'commander';
import { listen, shutdownSignal, type Settings } from '@hooklane/runtime';
import { loadContext } from '../context.ts';
import { requireEncryptionKey, withDatabase } from '../embedded/database.ts';
import { exitSoon } from '../exit.ts';
import { supervise, workers, type Child } from '../serving/supervisor.ts';
import { welcome } from '../serving/welcome.ts';

/** The commonest failure is found before a database is made or a worker begins to send. */
async function checkPortIsFree({ host, port }: Settings): Promise<void> {
  const probe = createServer((socket) => socket.destroy());
  await listen(probe, host, port, 'PORT');
  await once(probe.close(), 'close');
}

async function start(dev: boolean): Promise<void> {
  const shutdown = shutdownSignal();
  const context = loadContext('hooklane', dev);
  const { settings, logger } = context;
  requireEncryptionKey(context);
  await checkPortIsFree(settings);

  const children: Child[] = [
    { role: 'api', port: settings.port },
    ...workers(settings.workerProcesses, context.env.HOOKLANE_WORKER_PORT ? settings.workerPort : 0),
  ];
  await withDatabase(context, 'own', (env) =>
    supervise(children, { ...context, env }, shutdown, async ([url, ...workerUrls]) => {
      if (dev) console.log(await welcome(url!, settings));
      else logger.info('Hooklane is ready', { url, workers: workerUrls });
    }),
  );
  exitSoon();
}

export function addStartCommands(program: Command): void {
  program
    .command('start')
    .description('run the API and a worker; without DATABASE_URL, on an embedded Postgres')
    .action(() => start(false));
  program
    .command('dev')
    .description('the same, with defaults for a laptop: http, every method, loopback receivers')
    .action(() => start(true));
}
