import { startMetrics } from '@hooklane/runtime';
import { Counter, Gauge, Histogram, type Registry } from 'prom-client';

export interface Metrics {
  registry: Registry;
  requests: Counter<'method' | 'route' | 'status'>;
  requestSeconds: Histogram<'route'>;
  events: Counter<'result'>;
  /** Read from Postgres at each scrape, so every API process gives the same figures. */
  backlog: Gauge;
  backlogAge: Gauge;
  paused: Gauge;
  workers: Gauge;
  dependencyUp: Gauge<'dependency'>;
}

export function createMetrics(): Metrics {
  const { registry, metric, dependencyUp } = startMetrics();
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
    paused: new Gauge(metric('paused_webhooks', 'Webhooks that are paused after failed attempts.')),
    workers: new Gauge(metric('live_workers', 'Worker processes with a recent heartbeat.')),
    dependencyUp,
  };
}
