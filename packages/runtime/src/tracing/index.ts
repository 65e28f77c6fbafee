export { startTracing } from './start-tracing.ts';
export { traceAttempt } from './trace-attempt.ts';
export { type Intake, traceIntake } from './trace-intake.ts';
export { traceRequest } from './trace-request.ts';
export type { Tracer } from './tracer.ts';
