import type { JSX } from 'preact';
import { withQuery } from '../api/address.ts';
import { useAccess } from '../api/caller.ts';
import type { Stats, StatsStep, WebhookList } from '../api/types.ts';
import { useResource } from '../api/use-resource.ts';
import { Segments } from '../parts/fields.tsx';
import { count, duration, percent, plural } from '../parts/format.ts';
import { Card, Figure, Page } from '../parts/page.tsx';
import { Loaded } from '../parts/states.tsx';
import { Table } from '../parts/table.tsx';
import { Relative } from '../parts/time.tsx';
import { href, setQuery, usePlace } from '../shell/router.ts';
import { Attention } from './attention.tsx';
import { Chart, type Series } from './chart.tsx';
import { FirstSteps } from './first-steps.tsx';
import { Outboxes } from './outboxes.tsx';

const PERIODS = ['1h', '6h', '24h', '7d', '30d'];

const DELIVERIES: Series[] = [
  { label: 'Created', member: 'created', tone: 'faint', bars: true },
  { label: 'Delivered', member: 'success', tone: 'accent', bars: true },
];
const FAILURES: Series[] = [
  { label: 'Failed attempts', member: 'failedAttempts', tone: 'warn', bars: true },
  { label: 'Failed for good', member: 'failure', tone: 'bad', bars: true },
];
const LATENCY: Series[] = [
  { label: 'Mean', member: 'meanDurationMs', tone: 'accent' },
  { label: 'Slowest', member: 'maxDurationMs', tone: 'plain' },
];

export function OverviewPage(): JSX.Element {
  const { tenant } = useAccess();
  const chosen = usePlace().query.period;
  const period = PERIODS.find((name) => name === chosen) ?? '24h';
  const stats = useResource<Stats>(withQuery('/stats', { period }), { every: 5000 });
  const periods = (
    <Segments
      label="Period"
      options={PERIODS.map((name) => [name, name])}
      value={period}
      onChange={(period) => setQuery({ period })}
    />
  );
  return (
    <Page title="Overview" lead={tenant && `Webhooks and deliveries of ${tenant}.`} actions={periods}>
      <Loaded resource={stats}>
        {(stats) => (
          <>
            <Figures stats={stats} />
            <Outboxes outboxes={stats.outboxes} />
            {Object.values(stats.counts).some(Boolean) ? <Activity stats={stats} /> : <Unused />}
            {stats.workers.length > 0 && <Workers stats={stats} />}
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Unused(): JSX.Element | null {
  const { data } = useResource<WebhookList>('/webhooks?embed=true&limit=1');
  return data ? <FirstSteps webhook={data._embedded?.webhooks[0]} /> : null;
}

function Figures({ stats: { series, backlog, liveWorkers, period } }: { stats: Stats }): JSX.Element {
  const sum = (value: (step: StatsStep) => number): number =>
    series.reduce((total, step) => total + value(step), 0);
  const [attempts, failed] = [sum((step) => step.attempts), sum((step) => step.failedAttempts)];
  const [delivered, lost] = [sum((step) => step.success), sum((step) => step.failure)];
  const spentMs = sum((step) => step.attempts * (step.meanDurationMs ?? 0));
  return (
    <div class="card figures">
      <Figure
        label="Delivered"
        value={count(delivered)}
        note={attempts > 0 ? `${percent(attempts - failed, attempts)} of attempts` : `in the last ${period}`}
        link={href('/deliveries', { status: 'success' })}
      />
      <Figure
        label="Failed for good"
        value={count(lost)}
        alarming={lost > 0}
        note={plural(failed, 'failed attempt')}
        link={href('/deliveries', { status: 'failure' })}
      />
      <Figure
        label="Backlog"
        value={count(backlog.pending)}
        note={
          backlog.oldestPendingAt ? (
            <>
              oldest from <Relative at={backlog.oldestPendingAt} />
            </>
          ) : (
            'nothing is waiting'
          )
        }
        link={href('/deliveries', { status: 'not_run,retrying' })}
      />
      <Figure
        label="Latency"
        value={attempts > 0 ? duration(spentMs / attempts) : '–'}
        note="mean of all attempts"
      />
      <Figure
        label="Live workers"
        value={liveWorkers}
        alarming={liveWorkers === 0}
        note={liveWorkers > 0 ? 'ready to send' : 'nothing is being sent'}
      />
    </div>
  );
}

function Activity({ stats }: { stats: Stats }): JSX.Element {
  return (
    <>
      <Attention webhooks={stats.webhooks} />
      <Chart title="Deliveries" stats={stats} series={DELIVERIES} format={count} />
      <div class="halves">
        <Chart title="Failures" stats={stats} series={FAILURES} format={count} />
        <Chart title="Latency" stats={stats} series={LATENCY} format={duration} />
      </div>
    </>
  );
}

function Workers({ stats }: { stats: Stats }): JSX.Element {
  return (
    <Card title="Workers">
      <Table
        rows={stats.workers}
        keyOf={({ id }) => id}
        columns={[
          { title: 'Host', look: 'main', cell: ({ host }) => <span class="clip">{host}</span> },
          { title: 'Process', look: 'extra', cell: ({ pid }) => pid },
          { title: 'Version', look: 'extra', cell: ({ version }) => version },
          { title: 'Lanes in flight', look: 'number', cell: ({ lanes }) => count(lanes) },
          { title: 'Started', look: 'number extra', cell: ({ startedAt }) => <Relative at={startedAt} /> },
          { title: 'Last seen', look: 'number', cell: ({ seenAt }) => <Relative at={seenAt} /> },
        ]}
      />
    </Card>
  );
}
