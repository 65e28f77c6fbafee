export type { Publication, Receipt, Submission } from './plan.ts';
export * from './publisher.ts';
