import { parseUrl } from '@hooklane/core';
import type { Logger } from '../logger.ts';
import type { OnStop } from '../service.ts';
import type { Settings } from '../settings/load.ts';
import type { Tracer } from './tracer.ts';

/**
 * Gives a tracer if the `OTEL_*` variables ask for one, and only then loads OpenTelemetry. They are often set
 * for a whole cluster, so one that Hooklane cannot follow is a warning and never stops it.
 */
export async function startTracing(
  { otlpEndpoint, otel }: Settings,
  logger: Logger,
  role: 'api' | 'worker',
  onStop: OnStop,
): Promise<Tracer | undefined> {
  const read = (name: string): string | undefined => otel[name]?.trim().toLowerCase() || undefined;
  const off = (reason: string): undefined => void logger.warn(`Traces are off: ${reason}`);

  const exporters = read('OTEL_TRACES_EXPORTER') ?? (otlpEndpoint ? 'otlp' : 'none');
  if (read('OTEL_SDK_DISABLED') === 'true' || exporters === 'none') return undefined;
  if (!exporters.split(/\s*,\s*/).includes('otlp')) return off('OTEL_TRACES_EXPORTER must be otlp');
  const protocol =
    read('OTEL_EXPORTER_OTLP_TRACES_PROTOCOL') ?? read('OTEL_EXPORTER_OTLP_PROTOCOL') ?? 'http/protobuf';
  if (protocol !== 'http/protobuf' && protocol !== 'http/json') {
    return off('OTEL_EXPORTER_OTLP_PROTOCOL must be http/protobuf or http/json (usually on port 4318)');
  }
  // The exporter would pass over an address that it cannot read, and send to its default.
  const endpoint = read('OTEL_EXPORTER_OTLP_TRACES_ENDPOINT') ?? otlpEndpoint;
  if (endpoint && !(/^https?:\/\//i.test(endpoint) && parseUrl(endpoint))) {
    return off('OTEL_EXPORTER_OTLP_ENDPOINT must be a URL such as http://collector:4318');
  }

  const { createTracer } = await import('./open-telemetry.ts');
  const tracer = createTracer({ variables: otel, protocol, service: `hooklane-${role}`, logger });
  onStop(tracer.close);
  return tracer;
}
