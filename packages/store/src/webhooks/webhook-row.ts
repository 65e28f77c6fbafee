import type { Keyring, Webhook, WebhookDefinition } from '@hooklane/core';

/** The number of a webhook's row, and so of its lane. Callers know a webhook by its uuid. */
export type LaneId = string;

export interface StoredWebhook extends Webhook {
  id: LaneId;
  /** Why Hooklane disabled it, if it did. */
  disabledReason?: string;
  createdAt: Date;
  updatedAt?: Date;
}

type Sealed = Pick<WebhookDefinition, 'request' | 'secret' | 'signature'>;

export type WebhookRow<Of extends Webhook = StoredWebhook> = Omit<Of, keyof Sealed> & { sealed: Buffer };

export const WEBHOOK_COLUMNS = [
  'id',
  'uuid',
  'description',
  'enabled',
  'disabled_reason',
  'dialect',
  'subscription',
  'delivery',
  'sealed',
  'created_at',
  'updated_at',
].map((column) => `webhooks.${column}`);

/** SQL for the size of a webhook's definition as text. */
export const DEFINITION_BYTES =
  'coalesce(octet_length(sealed), 0) + octet_length(concat(subscription, delivery))';

export function sealWebhook(keyring: Keyring, { request, secret, signature }: WebhookDefinition): Buffer {
  return keyring.seal(JSON.stringify({ request, secret, signature } satisfies Sealed));
}

export function openWebhook<Row extends { sealed: Buffer }>(
  keyring: Keyring,
  { sealed, ...row }: Row,
): Omit<Row, 'sealed'> & Sealed {
  return Object.assign(row, JSON.parse(keyring.open(sealed)) as Sealed);
}
