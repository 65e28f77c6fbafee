import { OneOf, Strict } from '@hooklane/core';
import { VERSION } from '@hooklane/runtime';
import {
  findStranded,
  isOutage,
  isReachable,
  listLiveWorkers,
  listOutboxReports,
  readTotals,
} from '@hooklane/store';
import { Type } from '@sinclair/typebox';
import { JSON_TYPE, TEXT } from '../http/hal.ts';
import { route } from '../http/route.ts';
import type { Services } from '../services.ts';

const OPERATIONS = { method: 'GET', tag: 'Operations', quiet: true } as const;

const Readiness = Strict(
  {
    status: OneOf(['ok', 'degraded', 'unavailable']),
    checks: Strict({ postgres: Type.Boolean(), queue: Type.Boolean() }),
  },
  { title: 'Readiness' },
);

async function refreshGauges({ db, waker, metrics }: Services): Promise<void> {
  metrics.dependencyUp.set({ dependency: 'queue' }, Number(waker.isReachable()));
  try {
    const [totals, workers, outboxes, stranded] = await Promise.all([
      readTotals(db),
      listLiveWorkers(db),
      listOutboxReports(db),
      findStranded(db),
    ]);
    metrics.backlog.set(totals.notRun + totals.retrying);
    metrics.backlogAge.set(Math.max(0, Date.now() - (totals.oldestPendingAt?.getTime() ?? Infinity)) / 1000);
    metrics.stranded.set(stranded.deliveries);
    metrics.paused.set(totals.paused);
    metrics.workers.set(workers.length);
    metrics.showOutboxes(outboxes);
    metrics.dependencyUp.set({ dependency: 'postgres' }, 1);
  } catch (error) {
    if (!isOutage(error)) throw error;
    metrics.dependencyUp.set({ dependency: 'postgres' }, 0);
  }
}

export const healthRoutes = [
  route({
    ...OPERATIONS,
    path: '/healthz',
    summary: 'Say that the process is alive',
    scope: 'public',
    answers: {
      200: {
        description: 'It is.',
        type: JSON_TYPE,
        schema: Strict({ status: OneOf(['ok']), version: Type.String() }),
      },
    },
    handle: () => ({ type: JSON_TYPE, body: { status: 'ok', version: VERSION } }),
  }),

  route({
    ...OPERATIONS,
    path: '/readyz',
    summary: 'Say whether events can be accepted',
    scope: 'public',
    answers: {
      200: {
        description: 'They can. Without the queue it is `degraded`: deliveries start later.',
        type: JSON_TYPE,
        schema: Readiness,
      },
      503: { description: 'Postgres does not answer.', type: JSON_TYPE, schema: Readiness },
    },
    async handle(_call, { db, waker, postgresFaults }) {
      const checks = { postgres: await isReachable(db), queue: waker.isReachable() };
      if (!checks.postgres) {
        return {
          status: 503,
          type: JSON_TYPE,
          headers: { 'retry-after': '2' },
          body: { status: 'unavailable', checks },
        };
      }
      postgresFaults.recovered();
      return { type: JSON_TYPE, body: { status: checks.queue ? 'ok' : 'degraded', checks } };
    },
  }),

  route({
    ...OPERATIONS,
    path: '/metrics',
    summary: 'Give metrics to Prometheus',
    scope: 'read',
    answers: { 200: { description: 'In the text format.', type: TEXT } },
    async handle(_call, services) {
      await refreshGauges(services);
      const { registry } = services.metrics;
      return { type: registry.contentType, body: await registry.metrics() };
    },
  }),
];
