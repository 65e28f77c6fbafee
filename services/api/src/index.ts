import { createPublisher } from '@hooklane/publishing';
import { createBackend, openWaker } from '@hooklane/queue';
import {
  createFaultLog,
  listen,
  type Logger,
  type Service,
  type Settings,
  startService,
  startTracing,
  whitelistsOf,
} from '@hooklane/runtime';
import { openStore } from '@hooklane/store';
import { checkExposure } from './access/gate.ts';
import { GUESTS } from './guests.ts';
import { createApp } from './http/create-app.ts';
import { createHttpServer } from './http/server.ts';
import { createMetrics } from './metrics.ts';
import { ROUTES } from './routes.ts';

export { openApiDocument } from './openapi/document.ts';
export { ROUTES };

export function startApi(settings: Settings, logger: Logger): Promise<Service> {
  return startService(async (onStop) => {
    checkExposure(settings);
    const tracer = await startTracing(settings, logger, 'api', onStop);
    const { db, keyring } = await openStore(settings);
    onStop(db.close);

    const queueFaults = createFaultLog(logger, 'The queue');
    const backend = createBackend(settings, queueFaults.failed);
    const waker = await openWaker(backend, queueFaults);
    onStop(waker.close);

    const app = createApp(ROUTES, {
      settings,
      db,
      keyring,
      waker,
      logger,
      guests: GUESTS,
      whitelists: whitelistsOf(settings),
      publisher: createPublisher(db, waker.wake, GUESTS.find(({ registry }) => registry)?.registry),
      postgresFaults: createFaultLog(logger, 'Postgres'),
      metrics: createMetrics(),
      tracer,
    });
    const { server, drain } = createHttpServer(app);
    const url = await listen(server, settings.host, settings.port, 'PORT');
    onStop(drain);
    return url;
  });
}
