import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { createPublisher } from '@hooklane/publishing';
import { consumeEventJobs, consumeWakeUps, createBackend, openWaker } from '@hooklane/queue';
import {
  createFaultLog,
  type FaultLog,
  listen,
  type Logger,
  type Service,
  type Settings,
  startService,
  startTracing,
} from '@hooklane/runtime';
import { isOutage, openStore } from '@hooklane/store';
import type { Context } from './context.ts';
import { GUESTS } from './guests.ts';
import { createHealthServer } from './health-server.ts';
import { keepHouse } from './housekeeping.ts';
import { takeIn } from './intake.ts';
import { runLanes, sweep } from './lanes/run-lanes.ts';
import { createMetrics } from './metrics.ts';
import { readOutboxes } from './outbox/read-outboxes.ts';

export function startWorker(settings: Settings, logger: Logger): Promise<Service> {
  return startService(async (onStop) => {
    const tracer = await startTracing(settings, logger, 'worker', onStop);
    const { db, keyring } = await openStore(settings);
    onStop(db.close);
    const stop = new AbortController();
    setMaxListeners(0, stop.signal);
    const context: Context = {
      id: randomUUID(),
      settings,
      db,
      keyring,
      logger,
      metrics: createMetrics(),
      tracer,
      stopping: stop.signal,
      ...faultLogs(logger),
    };

    const queueFaults = createFaultLog(logger, 'The queue');
    const backend = createBackend(settings, queueFaults.failed);
    const waker = await openWaker(backend, queueFaults);
    onStop(waker.close);
    const publisher = createPublisher(db, waker.wake, GUESTS.registry);

    const lanes = runLanes(context, waker);
    const server = createHealthServer(context, waker, lanes);
    onStop(() => server.close().closeAllConnections());
    onStop(lanes.stop);
    const url = await listen(server, settings.workerHost, settings.workerPort, 'HOOKLANE_WORKER_PORT');

    const consumers = await Promise.all([
      consumeWakeUps(backend, lanes.wake),
      consumeEventJobs(backend, (job) => takeIn(context, publisher, job)),
    ]);
    const loops = [
      sweep(context, lanes),
      keepHouse(context, publisher, lanes),
      readOutboxes(context, publisher),
    ];
    onStop(() => {
      stop.abort();
      return Promise.all([...loops, ...consumers.map((consumer) => consumer.close())]);
    });
    return url;
  });
}

function faultLogs(logger: Logger): Pick<Context, 'report' | 'postgresFaults'> {
  const postgresFaults = createFaultLog(logger, 'Postgres');
  const others = new Map<string, FaultLog>();
  return {
    postgresFaults,
    report(subject, error) {
      if (isOutage(error)) return postgresFaults.failed(error);
      if (!others.has(subject)) others.set(subject, createFaultLog(logger, subject));
      others.get(subject)?.failed(error);
    },
  };
}
