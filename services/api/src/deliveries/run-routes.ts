import { Name, OneOf, Strict } from '@hooklane/core';
import { findRun, listRuns, type Run, RUN_STATUSES, stopRun } from '@hooklane/store';
import { Type } from '@sinclair/typebox';
import { notFound } from '../http/errors.ts';
import { Page } from '../http/hal.ts';
import { DEFAULT_LIMIT, pageOf, paging } from '../http/paging.ts';
import { type Call, route } from '../http/route.ts';
import type { Services } from '../services.ts';
import { RunView, runView } from './run-view.ts';

const RUNS = { tag: 'Deliveries', tenants: true } as const;
const READS = { ...RUNS, method: 'GET', scope: 'read', quiet: true } as const;

async function runIn({ params, caller }: Call<'id'>, { db }: Services): Promise<Run> {
  return (await findRun(db, params.id, caller.target)) ?? notFound('run with this id');
}

export const runRoutes = [
  route({
    ...READS,
    path: '/runs',
    summary: 'List replays and cancels',
    query: Strict({
      webhook: Type.Optional(Name({ description: "A webhook's uuid." })),
      status: Type.Optional(OneOf(RUN_STATUSES)),
      ...paging('[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}'),
    }),
    answers: {
      200: { description: 'Newest first.', schema: Page('RunList', { runs: Type.Array(RunView) }) },
    },
    async handle({ query, caller, base, url }, { db }) {
      const { webhook, status, cursor: before, limit = DEFAULT_LIMIT } = query;
      const found = await listRuns(db, { tenant: caller.target, webhook, status, before, limit: limit + 1 });
      const { items, links } = pageOf(found, limit, url, ({ id }) => id);
      return { body: { _embedded: { runs: items.map((run) => runView(run, base)) }, _links: links } };
    },
  }),

  route({
    ...READS,
    path: '/runs/:id',
    summary: 'Show how far a replay or a cancel has come',
    answers: { 200: { description: 'The run.', schema: RunView } },
    handle: async (call, services) => ({ body: runView(await runIn(call, services), call.base) }),
  }),

  route({
    ...RUNS,
    method: 'POST',
    path: '/runs/:id/stop',
    summary: 'Stop a replay or a cancel where it is',
    scope: 'manage',
    answers: { 200: { description: 'The run. What it has done stays done.', schema: RunView } },
    async handle(call, services) {
      const { id, webhookUuid: subject, target } = await runIn(call, services);
      await services.db.transaction(async (tx) => {
        if (!(await stopRun(tx, id, 'It was stopped by hand'))) return;
        await call.audit({ action: 'deliveries.stopped', subject, target, detail: `run ${id}` }, tx);
      });
      return { body: runView(await runIn(call, services), call.base) };
    },
  }),
];
