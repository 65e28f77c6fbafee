import { Name, OneOf, Strict } from '@hooklane/core';
import {
  type Activity,
  findLaneStatuses,
  findNotableLanes,
  findStranded,
  listLiveWorkers,
  listOutboxReports,
  listWebhooks,
  readActivity,
  readTotals,
} from '@hooklane/store';
import { type Static, Type } from '@sinclair/typebox';
import { targetWithin } from '../access/caller.ts';
import { TextOrNull, Time, TimeOrNull, timeOrNull } from '../http/hal.ts';
import { route } from '../http/route.ts';
import type { Services } from '../services.ts';
import { CountsView, countsView, StatusView, statusView } from '../webhooks/status-view.ts';
import { webhookName } from '../webhooks/view.ts';
import { OutboxView, outboxView } from './outbox-view.ts';

const MINUTE_MS = 60_000;

/** Minutes in a step, and the number of steps. */
const PERIODS = { '1h': [1, 60], '6h': [5, 72], '24h': [30, 48], '7d': [180, 56], '30d': [720, 60] } as const;
const PERIOD_NAMES = Object.keys(PERIODS) as (keyof typeof PERIODS)[];

const MOST_WEBHOOKS = 50;

const count = (description: string) => Type.Integer({ description });
const Duration = Type.Unsafe<number | null>({ type: ['integer', 'null'] });

const StepView = Strict(
  {
    time: Time,
    created: count('Deliveries that were queued.'),
    success: count('Deliveries that succeeded.'),
    failure: count('Deliveries that failed for good.'),
    attempts: count('Requests that were made.'),
    failedAttempts: count('Those that did not succeed.'),
    meanDurationMs: Duration,
    maxDurationMs: Duration,
  },
  { title: 'StatsStep' },
);

const HealthView = Strict(
  {
    uuid: Type.String(),
    description: Type.String(),
    target: TextOrNull,
    enabled: Type.Boolean(),
    disabledReason: TextOrNull,
    ...StatusView.properties,
  },
  { title: 'WebhookHealth' },
);

const WorkerView = Strict(
  {
    id: Type.String(),
    host: Type.String(),
    pid: Type.Integer(),
    version: Type.String(),
    lanes: Type.Integer(),
    startedAt: Time,
    seenAt: Time,
  },
  { title: 'Worker' },
);

const StrandedView = Strict(
  {
    deliveries: count(
      'The pending deliveries of webhooks that no worker has served, though one has been due for a minute.',
    ),
    webhooks: Type.Array(Type.String(), {
      description: 'The uuids of up to 50 of those, the largest backlog first.',
    }),
  },
  { title: 'Stranded', description: 'Only with `stranded=true`.' },
);

const StatsView = Strict(
  {
    counts: CountsView,
    backlog: Strict({ pending: Type.Integer(), oldestPendingAt: TimeOrNull, pausedWebhooks: Type.Integer() }),
    stranded: Type.Optional(StrandedView),
    liveWorkers: Type.Integer(),
    workers: Type.Array(WorkerView, { description: 'Empty for a key with a target.' }),
    outboxes: Type.Array(OutboxView, { description: 'Empty for a key with a target.' }),
    period: OneOf(PERIOD_NAMES),
    stepSeconds: Type.Integer(),
    series: Type.Array(StepView, { description: 'Oldest first, with no gaps.' }),
    webhooks: Type.Array(HealthView, { description: 'Up to 50: those in trouble first, then the busiest.' }),
  },
  { title: 'Stats' },
);

export const statsRoutes = [
  route({
    method: 'GET',
    path: '/stats',
    tag: 'Operations',
    summary: 'Count deliveries by status, over time and by webhook',
    scope: 'read',
    tenants: true,
    query: Strict({
      period: Type.Optional(OneOf(PERIOD_NAMES, { default: '24h' })),
      target: Type.Optional(Name()),
      stranded: Type.Optional(
        Type.Boolean({
          description: 'Also looks for stranded deliveries, which reads every lane that has a backlog.',
        }),
      ),
    }),
    answers: { 200: { description: 'The figures.', schema: StatsView } },
    async handle({ query: { period = '24h', target, stranded }, caller }, services) {
      const { db } = services;
      const tenant = targetWithin(caller, target);
      const [minutes, steps] = PERIODS[period];
      const stepMs = minutes * MINUTE_MS;
      const start = (Math.floor(Date.now() / stepMs) - steps + 1) * stepMs;
      const [totals, activity, workers, outboxes, webhooks] = await Promise.all([
        readTotals(db, tenant),
        readActivity(db, tenant, new Date(start), stepMs),
        listLiveWorkers(db),
        caller.target === undefined ? listOutboxReports(db) : [],
        notableWebhooks(services, tenant),
      ]);
      const byTime = new Map(activity.map((step) => [step.time.getTime(), step]));
      const times = Array.from({ length: steps }, (_, index) => start + index * stepMs);
      return {
        body: {
          counts: countsView(totals),
          backlog: {
            pending: totals.notRun + totals.retrying,
            oldestPendingAt: timeOrNull(totals.oldestPendingAt),
            pausedWebhooks: totals.paused,
          },
          stranded: stranded ? await strandedView(services, tenant) : undefined,
          liveWorkers: workers.length,
          workers: caller.target === undefined ? workers : [],
          outboxes: outboxes.map(outboxView),
          period,
          stepSeconds: stepMs / 1000,
          series: times.map((time) => stepView(time, byTime.get(time))),
          webhooks,
        },
      };
    },
  }),
];

async function strandedView({ db }: Services, tenant?: string): Promise<Static<typeof StrandedView>> {
  const { deliveries, lanes } = await findStranded(db, tenant);
  return { deliveries, webhooks: lanes.slice(0, MOST_WEBHOOKS).map(({ uuid }) => uuid) };
}

function stepView(time: number, activity: Partial<Activity> = {}): Static<typeof StepView> {
  const { created = 0, success = 0, failure = 0, attempts = 0, spentMs = 0, slowestMs = 0 } = activity;
  return {
    time: new Date(time).toISOString(),
    created,
    success,
    failure,
    attempts,
    failedAttempts: Math.max(0, attempts - success),
    meanDurationMs: attempts > 0 ? Math.round(spentMs / attempts) : null,
    maxDurationMs: attempts > 0 ? slowestMs : null,
  };
}

async function notableWebhooks(
  { db, keyring }: Services,
  target: string | undefined,
): Promise<Static<typeof HealthView>[]> {
  const ids = await findNotableLanes(db, target, MOST_WEBHOOKS);
  const [webhooks, statuses] = await Promise.all([
    listWebhooks(db, keyring, { ids, target, limit: ids.length }),
    findLaneStatuses(db, ids),
  ]);
  const views = webhooks.flatMap((webhook) => {
    const { id, uuid, enabled, disabledReason = null, subscription } = webhook;
    const status = statuses.get(id);
    const identity = { uuid, description: webhookName(webhook), target: subscription.target ?? null };
    return status ? [{ ...identity, enabled, disabledReason, ...statusView(status) }] : [];
  });
  const weights = ({ paused, disabledReason, counts }: (typeof views)[number]): number[] => [
    Number(paused || disabledReason !== null),
    counts.retrying,
    counts.not_run,
    counts.failure,
    counts.success,
  ];
  return views
    .sort(
      (a, b) =>
        weights(b)
          .map((weight, index) => weight - (weights(a)[index] as number))
          .find(Boolean) ?? 0,
    )
    .slice(0, MOST_WEBHOOKS);
}
