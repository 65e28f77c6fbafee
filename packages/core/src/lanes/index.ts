export * from './after-step.ts';
export * from './health.ts';
export * from './lane.ts';
export * from './next-step.ts';
export * from './rate-limit.ts';
