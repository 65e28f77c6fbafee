import { startMetrics } from '@hooklane/runtime';
import type { OutboxReport } from '@hooklane/store';
import { Counter, Gauge, Histogram, type Registry } from 'prom-client';

export interface Metrics {
  registry: Registry;
  requests: Counter<'method' | 'route' | 'status'>;
  requestSeconds: Histogram<'route'>;
  events: Counter<'result'>;
  /** Read from Postgres at each scrape, so every API process gives the same figures. */
  backlog: Gauge;
  backlogAge: Gauge;
  stranded: Gauge;
  paused: Gauge;
  workers: Gauge;
  showOutboxes(reports: OutboxReport[]): void;
  dependencyUp: Gauge<'dependency'>;
}

export function createMetrics(): Metrics {
  const { registry, metric, dependencyUp } = startMetrics();
  const ofOutbox = (name: string, help: string) => new Gauge(metric(`outbox_${name}`, help, 'outbox'));
  const outbox = {
    depth: ofOutbox('depth', 'Rows that wait in an outbox.'),
    age: ofOutbox('age_seconds', 'The age of the first of them.'),
    refused: ofOutbox('refused_rows', 'Rows that stay in an outbox with an error.'),
    up: ofOutbox('up', 'Whether the workers can read an outbox.'),
  };
  return {
    registry,
    requests: new Counter(metric('http_requests_total', 'Requests to the API.', 'method', 'route', 'status')),
    requestSeconds: new Histogram({
      ...metric('http_request_duration_seconds', 'How long the API took to answer.', 'route'),
      buckets: [0.005, 0.025, 0.1, 0.25, 1, 5],
    }),
    events: new Counter(metric('events_total', 'Events published by REST: stored or duplicate.', 'result')),
    backlog: new Gauge(metric('backlog_deliveries', 'Deliveries that are not run yet, or are retrying.')),
    backlogAge: new Gauge(metric('backlog_age_seconds', 'The age of the oldest of them.')),
    stranded: new Gauge(
      metric(
        'stranded_deliveries',
        'Those of lanes that have been due for a minute, and that no worker has taken.',
      ),
    ),
    paused: new Gauge(metric('paused_webhooks', 'Webhooks that are paused after failed attempts.')),
    workers: new Gauge(metric('live_workers', 'Worker processes with a recent heartbeat.')),
    showOutboxes(reports) {
      for (const gauge of Object.values(outbox)) gauge.reset();
      for (const { name, waiting, refused, oldestAt, error } of reports) {
        const labels = { outbox: name };
        outbox.depth.set(labels, waiting);
        outbox.age.set(labels, oldestAt ? Math.max(0, Date.now() - oldestAt.getTime()) / 1000 : 0);
        outbox.refused.set(labels, refused);
        outbox.up.set(labels, Number(error === undefined));
      }
    },
    dependencyUp,
  };
}
