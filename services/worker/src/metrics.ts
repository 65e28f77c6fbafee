import { startMetrics } from '@hooklane/runtime';
import { Counter, Gauge, Histogram, type Registry } from 'prom-client';

export interface Metrics {
  registry: Registry;
  attempts: Counter<'result'>;
  attemptSeconds: Histogram;
  deliveries: Counter<'status' | 'reason'>;
  deliverySeconds: Histogram;
  pauses: Counter;
  leasesLost: Counter;
  jobs: Counter<'result'>;
  outboxRows: Counter<'outbox' | 'result'>;
  lanes: Gauge<'state'>;
  dependencyUp: Gauge<'dependency'>;
}

export function createMetrics(): Metrics {
  const { registry, metric, dependencyUp } = startMetrics();
  return {
    registry,
    attempts: new Counter(
      metric(
        'attempts_total',
        'Attempts, by result: success, refused (any other status) or an error kind.',
        'result',
      ),
    ),
    attemptSeconds: new Histogram({
      ...metric('attempt_duration_seconds', 'How long requests to receivers took.'),
      buckets: [0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60],
    }),
    deliveries: new Counter(
      metric(
        'deliveries_finished_total',
        'Deliveries that ended with an attempt, or expired.',
        'status',
        'reason',
      ),
    ),
    deliverySeconds: new Histogram({
      ...metric('delivery_latency_seconds', 'Time from accepting an event to the success of a delivery.'),
      buckets: [0.01, 0.05, 0.25, 1, 5, 30, 120, 600, 3600, 86_400],
    }),
    pauses: new Counter(metric('pauses_total', 'Times that a webhook was paused after failed attempts.')),
    leasesLost: new Counter(
      metric('leases_lost_total', 'Lanes given up because their lease could not be renewed.'),
    ),
    jobs: new Counter(
      metric('queue_events_total', 'Jobs of the events queue: stored, duplicate or refused.', 'result'),
    ),
    outboxRows: new Counter(
      metric('outbox_events_total', 'Rows of outboxes: stored, duplicate or refused.', 'outbox', 'result'),
    ),
    lanes: new Gauge(metric('lanes', 'Lanes in this worker: running, or waiting for room.', 'state')),
    dependencyUp,
  };
}
