export { type Backend, type Consumer, createBackend } from './backend.ts';
export * from './event-jobs.ts';
export { isQueueMigrated, migrateQueue } from './on-postgres.ts';
export { evictionWarning, examineRedis } from './on-redis.ts';
export { consumeWakeUps, openWaker, type Waker } from './wake-ups.ts';
