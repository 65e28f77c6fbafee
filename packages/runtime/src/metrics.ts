import { collectDefaultMetrics, Gauge, Registry } from 'prom-client';
import { VERSION } from './package.ts';

export interface SharedMetrics {
  registry: Registry;
  /** The options of one more metric in the registry. Its name gets the prefix `hooklane_`. */
  metric<Label extends string>(
    name: string,
    help: string,
    ...labelNames: Label[]
  ): { name: string; help: string; labelNames: Label[]; registers: Registry[] };
  dependencyUp: Gauge<'dependency'>;
}

/** A registry with the metrics that every process has, for a service to add its own to. */
export function startMetrics(): SharedMetrics {
  const registry = new Registry();
  const metric: SharedMetrics['metric'] = (name, help, ...labelNames) => ({
    name: `hooklane_${name}`,
    help,
    labelNames,
    registers: [registry],
  });
  collectDefaultMetrics({ register: registry, prefix: 'hooklane_' });
  // Prometheus keeps the suffix _total for counters. These gauges are sums of others that stay.
  for (const name of ['handles', 'requests', 'resources']) {
    registry.removeSingleMetric(`hooklane_nodejs_active_${name}_total`);
  }
  const build = new Gauge(
    metric('build_info', 'Always 1; the label gives the version of Hooklane.', 'version'),
  );
  build.set({ version: VERSION }, 1);
  const dependencyUp = new Gauge(
    metric('dependency_up', 'Whether postgres and the queue answer.', 'dependency'),
  );
  return { registry, metric, dependencyUp };
}
