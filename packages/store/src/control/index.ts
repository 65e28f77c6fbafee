export * from './advance-run.ts';
export * from './find-near-webhooks.ts';
export {
  deleteOldRuns,
  findRun,
  listRuns,
  type Run,
  RUN_ACTIONS,
  RUN_STATUSES,
  type Selection,
  stopRun,
} from './runs.ts';
export * from './start-run.ts';
