// Generated from the OpenAPI document by `npm run docs:openapi`.
export type * from './events.ts';
export type * from './event-types.ts';
export type * from './webhooks.ts';
export type * from './tests.ts';
export type * from './secrets.ts';
export type * from './deliveries.ts';
export type * from './access.ts';
export type * from './portal.ts';
export type * from './operations.ts';
