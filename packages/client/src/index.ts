export type * from './api/index.ts';
export { type Client, createClient } from './client.ts';
export type { CancelFilter, DeliveryFilter, DeliveryStatus, ReplayFilter } from './deliveries.ts';
export * from './errors.ts';
export type { EventInput, PublishOptions } from './events.ts';
export { jsonTextOf, RawJson, rawJson } from './json.ts';
export type { Listing, Page } from './listing.ts';
export type { CallOptions, ClientOptions } from './options.ts';
export {
  type OutboxOptions,
  type OutboxTransaction,
  publishBatchToOutbox,
  publishToOutbox,
} from './outbox.ts';
export { createQueuePublisher, type QueuePublisher, type QueuePublisherOptions } from './queue.ts';
export type { RunFilter } from './runs.ts';
export { type SignedRequest, verify } from './verify.ts';
export type { DefinitionInput } from './webhooks.ts';
