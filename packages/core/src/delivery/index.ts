export * from './answer.ts';
export * from './build-request.ts';
export * from './delivery.ts';
export * from './http-answer.ts';
export * from './outcome.ts';
export * from './retry-policy.ts';
export * from './transcript.ts';
