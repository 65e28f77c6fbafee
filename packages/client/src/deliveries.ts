import type { Delivery, DeliveryDetail, DeliveryQuery, Replay, RunReceipt } from './api/index.ts';
import { type Listing, listing } from './listing.ts';
import type { CallOptions } from './options.ts';
import { path, type Send } from './transport.ts';

export type DeliveryStatus = Delivery['status'];

interface Selection {
  status?: DeliveryStatus | readonly DeliveryStatus[];
  since?: Date | string;
  until?: Date | string;
}

export type DeliveryFilter = Selection & { requeuedSince?: Date | string } & Omit<
    DeliveryQuery,
    keyof Selection | 'requeuedSince'
  >;
export type ReplayFilter = Selection & Omit<Replay, keyof Selection>;
export type CancelFilter = Selection & { dryRun?: boolean };

export interface Deliveries {
  /** Newest first. */
  list(filter?: DeliveryFilter, options?: CallOptions): Listing<Delivery>;
  /** With its payload and attempts. */
  get(uuid: string, options?: CallOptions): Promise<DeliveryDetail>;
  /** Its attempts as plain text. */
  logs(uuid: string, options?: CallOptions): Promise<string>;
  /** Sends it again now, under the same id. `reset` restarts its window and its retry schedule. */
  retry(uuid: string, retry?: { reset?: boolean }, options?: CallOptions): Promise<Delivery>;
  /** Fails a pending delivery as `cancelled`. It can be retried later. */
  cancel(uuid: string, options?: CallOptions): Promise<Delivery>;
  /**
   * Retries a webhook's deliveries: by default, its failures. With `missing`, sends it the stored events that it
   * matches and never got. A large one goes on in the background, as the answer's `run`.
   */
  replay(webhookUuid: string, filter?: ReplayFilter, options?: CallOptions): Promise<RunReceipt>;
  /** Cancels a webhook's pending deliveries. A large one goes on in the background, as the answer's `run`. */
  cancelAll(webhookUuid: string, filter?: CancelFilter, options?: CallOptions): Promise<RunReceipt>;
}

export const deliveries = (send: Send): Deliveries => ({
  list: (query, options) => listing(send, '/triggered-webhooks', 'triggeredWebhooks', { ...options, query }),
  get: (uuid, options) => send('GET', path`/triggered-webhooks/${uuid}`, options),
  logs: (uuid, options) => send('GET', path`/triggered-webhooks/${uuid}/logs`, { ...options, text: true }),
  retry: (uuid, body, options) => send('POST', path`/triggered-webhooks/${uuid}/retry`, { ...options, body }),
  replay: (uuid, body, options) =>
    send('POST', path`/webhooks/${uuid}/replay`, { ...options, body, repeatable: body?.dryRun === true }),
  cancel: (uuid, options) =>
    send('POST', path`/triggered-webhooks/${uuid}/cancel`, { ...options, repeatable: true }),
  cancelAll: (uuid, body, options) =>
    send('POST', path`/webhooks/${uuid}/cancel`, { ...options, body, repeatable: body?.dryRun === true }),
});
