/** The only module that imports OpenTelemetry. It registers nothing globally and patches nothing. */
import { ROOT_CONTEXT, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { parseTraceParent } from '@opentelemetry/core';
import { OTLPTraceExporter as JsonExporter } from '@opentelemetry/exporter-trace-otlp-http';
import { OTLPTraceExporter as ProtobufExporter } from '@opentelemetry/exporter-trace-otlp-proto';
import * as resources from '@opentelemetry/resources';
import { BasicTracerProvider, BatchSpanProcessor, type SpanExporter } from '@opentelemetry/sdk-trace-base';
import { createFaultLog, type FaultLog } from '../fault-log.ts';
import type { Logger } from '../logger.ts';
import { VERSION } from '../package.ts';
import type { Environment } from '../settings/reader.ts';
import type { Tracer } from './tracer.ts';

const KINDS = { server: SpanKind.SERVER, consumer: SpanKind.CONSUMER, client: SpanKind.CLIENT };
const EXPORTERS = { 'http/protobuf': ProtobufExporter, 'http/json': JsonExporter };

/** The SDK's own defaults would drop spans from a few large pages of events, and links from a full batch. */
const DEFAULTS = { OTEL_BSP_MAX_QUEUE_SIZE: '16384', OTEL_SPAN_LINK_COUNT_LIMIT: '1000' };

/** A collector that is down must not hold up a shutdown. */
const LAST_EXPORT_MS = 2000;

interface Options {
  variables: Environment;
  protocol: keyof typeof EXPORTERS;
  service: string;
  logger: Logger;
}

export function createTracer({ variables, protocol, service, logger }: Options): Tracer {
  const provider = withEnvironment({ ...DEFAULTS, ...variables }, () => {
    const exporter = logged(new EXPORTERS[protocol](), createFaultLog(logger, 'Sending traces'));
    const resource = resources
      .defaultResource()
      .merge(resources.resourceFromAttributes({ 'service.name': service, 'service.version': VERSION }))
      .merge(resources.detectResources({ detectors: [resources.envDetector] }));
    return new BasicTracerProvider({ resource, spanProcessors: [new BatchSpanProcessor(exporter)] });
  });
  const tracer = provider.getTracer('hooklane', VERSION);

  return {
    start(name, { kind, parent, links = [], attributes }) {
      const remote = parent && parseTraceParent(parent);
      const span = tracer.startSpan(
        name,
        {
          kind: KINDS[kind],
          attributes,
          links: links.flatMap((link) => parseTraceParent(link) ?? []).map((context) => ({ context })),
        },
        remote ? trace.setSpanContext(ROOT_CONTEXT, { ...remote, isRemote: true }) : ROOT_CONTEXT,
      );
      const { traceId, spanId, traceFlags } = span.spanContext();
      return {
        traceparent: `00-${traceId}-${spanId}-${traceFlags.toString(16).padStart(2, '0')}`,
        end(more, failure) {
          span.setAttributes({ ...more, 'error.type': failure });
          if (failure) span.setStatus({ code: SpanStatusCode.ERROR });
          span.end();
        },
      };
    },
    close: () =>
      new Promise((resolve) => {
        setTimeout(resolve, LAST_EXPORT_MS).unref();
        provider.shutdown().then(resolve, () => resolve());
      }),
  };
}

/** The SDK reads `process.env` as it is set up, and would miss what came from a `.env` file. */
function withEnvironment<Result>(variables: Environment, setUp: () => Result): Result {
  const original = process.env;
  process.env = variables;
  try {
    return setUp();
  } finally {
    process.env = original;
  }
}

function logged(exporter: SpanExporter, faults: FaultLog): SpanExporter {
  return {
    export: (spans, done) =>
      exporter.export(spans, (result) => {
        if (result.error) faults.failed(result.error);
        else faults.recovered();
        done(result);
      }),
    shutdown: () => exporter.shutdown(),
  };
}
