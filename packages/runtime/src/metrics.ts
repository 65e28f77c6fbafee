import { collectDefaultMetrics, Gauge, Registry } from 'prom-client';
import { VERSION } from './package.ts';

/** A registry that holds the process's own metrics, for a service to add its own to. */
export function createMetricsRegistry(): Registry {
  const registry = new Registry();
  collectDefaultMetrics({ register: registry, prefix: 'hooklane_' });
  // Prometheus keeps the suffix _total for counters. These gauges are sums of others that stay.
  for (const name of ['handles', 'requests', 'resources']) {
    registry.removeSingleMetric(`hooklane_nodejs_active_${name}_total`);
  }
  new Gauge({
    name: 'hooklane_build_info',
    help: 'Always 1; the label gives the version of Hooklane.',
    labelNames: ['version'],
    registers: [registry],
  }).set({ version: VERSION }, 1);
  return registry;
}
