export * from './access/index.ts';
export * from './control/index.ts';
export * from './outbox/index.ts';
export {
  type Database,
  isReachable,
  openDatabase,
  type Queryable,
  type Transaction,
  UNHURRIED,
} from './database.ts';
export * from './deliveries/attempts.ts';
export { type BulkFilter, type BulkStep, type Position } from './deliveries/bulk.ts';
export { type DeliveryRecord, type DeliveryWebhook, readDeliveries } from './deliveries/delivery-row.ts';
export * from './deliveries/fail-deliveries.ts';
export * from './deliveries/find-delivery.ts';
export * from './deliveries/list-deliveries.ts';
export * from './deliveries/retry-deliveries.ts';
export * from './deliveries/test-deliveries.ts';
export { sealTranscript } from './deliveries/transcripts.ts';
export { isCollision, isOutage } from './errors.ts';
export * from './events/erase-payloads.ts';
export { type EventRecord, type EventRow, type Origin } from './events/event-row.ts';
export * from './events/event-types.ts';
export * from './events/find-events.ts';
export * from './events/insert-events.ts';
export { unpackPayload } from './events/payload.ts';
export {
  findMoreSubscribers,
  findRouting,
  type Routing,
  type Subscriber,
  SUBSCRIBER_PAGE,
} from './events/routing.ts';
export * from './lanes/find-due-lanes.ts';
export * from './lanes/lane-status.ts';
export { park } from './lanes/queue.ts';
export * from './lanes/read-lanes.ts';
export * from './lanes/record-steps.ts';
export { pauseLane, resumeLane } from './lanes/revise-lanes.ts';
export * from './open-store.ts';
export { buildIndexes } from './schema/build-indexes.ts';
/** @public For the CLI, which loads this module late, where knip does not follow. */
export { unbuiltIndexes } from './schema/build-indexes.ts';
/** @public The same. */
export { reencrypt } from './schema/encryption-keys.ts';
export { migrate } from './schema/migrate.ts';
/** @public For the CLI too. */
export { migrateBack } from './schema/migrations/012-bridge.ts';
export { MIGRATIONS } from './schema/migrations/index.ts';
export { sql } from './statement.ts';
export { type Counts, foldChanges } from './stats/counts.ts';
export * from './stats/read-stats.ts';
export * from './stats/stranded.ts';
export { type Notice, takeNotices } from './upkeep/notices.ts';
export * from './upkeep/retention.ts';
export * from './upkeep/workers.ts';
export * from './webhooks/find-webhooks.ts';
export * from './webhooks/save-webhook.ts';
export { type LaneId, openWebhook, type StoredWebhook } from './webhooks/webhook-row.ts';
