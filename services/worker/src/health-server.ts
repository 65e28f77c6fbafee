import { createServer, type Server, type ServerResponse } from 'node:http';
import type { Waker } from '@hooklane/queue';
import { isReachable } from '@hooklane/store';
import type { Context } from './context.ts';
import type { Lanes } from './lanes/run-lanes.ts';

export function createHealthServer({ db, metrics, stopping }: Context, waker: Waker, lanes: Lanes): Server {
  const check = async (): Promise<Record<string, boolean>> => ({
    postgres: await isReachable(db),
    queue: waker.isReachable(),
  });

  async function answer(path: string | undefined, response: ServerResponse): Promise<unknown> {
    const json = (status: number, body: object): unknown =>
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));

    if (path === '/healthz') return json(200, { status: 'ok' });
    if (path === '/readyz') {
      const checks = await check();
      const ready = Object.values(checks).every(Boolean) && !stopping.aborted;
      return json(ready ? 200 : 503, {
        status: ready ? 'ok' : stopping.aborted ? 'stopping' : 'unavailable',
        checks,
      });
    }
    if (path !== '/metrics') return json(404, { error: 'A worker serves /healthz, /readyz and /metrics' });

    for (const [dependency, up] of Object.entries(await check()))
      metrics.dependencyUp.set({ dependency }, Number(up));
    for (const [state, count] of Object.entries(lanes.load())) metrics.lanes.set({ state }, count);
    const text = await metrics.registry.metrics();
    return response.writeHead(200, { 'content-type': metrics.registry.contentType }).end(text);
  }

  return createServer((request, response) => {
    answer(request.url?.split('?')[0], response).catch(() => response.destroy());
  });
}
