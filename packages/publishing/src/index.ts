export { pacticipantRegistry } from './pact/registry.ts';
export type { Publication, Receipt, Submission } from './plan.ts';
export * from './publisher.ts';
