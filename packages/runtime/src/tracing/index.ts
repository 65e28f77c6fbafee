export { startTracing } from './start-tracing.ts';
export { traceAttempt } from './trace-attempt.ts';
export { traceRequest } from './trace-request.ts';
export type { Span, Tracer } from './tracer.ts';
