export { type Backend, type BackendSettings, type Consumer, createBackend } from './backend.ts';
export * from './event-jobs.ts';
export { consumeWakeUps, openWaker, type Waker } from './wake-ups.ts';
