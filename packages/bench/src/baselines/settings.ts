export type BaselineName = 'plain' | 'locked' | 'graphile' | 'got' | 'plain-api' | 'express';

export interface BaselineOptions {
  name: BaselineName;
  databaseUrl: string;
  redisUrl: string;
  receiverUrl: string;
  /** The authority to trust, for receivers that speak TLS. */
  authority?: string;
  poolSize: number;
  /** For got alone: how many to send. */
  count: number;
  /** With Hooklane's own tuning of got and of V8. */
  tuned: boolean;
}

const given = (name: string, best: number): number => Number(process.env[`BENCH_${name}`] ?? best);

/** The best that were found on two cores. Each can be overridden, as in BENCH_POOL_SIZE=20, to look for better. */
export const BEST = {
  plainConcurrency: given('PLAIN_CONCURRENCY', 1000),
  /** The least that can serve 100 webhooks at once. More only adds conflicts. */
  lockedConcurrency: given('LOCKED_CONCURRENCY', 100),
  graphileConcurrency: given('GRAPHILE_CONCURRENCY', 10),
  gotConcurrency: given('GOT_CONCURRENCY', 100),
  poolSize: given('POOL_SIZE', 10),
  /** Where each statement waits 2 ms for its answer, ten connections would be the limit. */
  farPoolSize: given('FAR_POOL_SIZE', 40),
  lockRetryMs: given('LOCK_RETRY_MS', 1),
};

export const QUEUE = 'deliveries';
export const JOB_OPTIONS = { removeOnComplete: true };
