import type { Delivery } from '../delivery/delivery.ts';
import type { EventType } from '../events/event-type.ts';
import type { Faults } from '../input/index.ts';
import type { JsonText } from '../json/index.ts';
import type { HmacScheme } from '../signing/hmac.ts';
import type { Param } from '../templates/url.ts';
import type { Webhook, WebhookDefinition } from '../webhooks/webhook.ts';

export interface Composition {
  webhook: Webhook;
  delivery: Delivery;
  /** The webhook's `request.body`, rendered. */
  customBody?: string;
  /** Hooklane's version. */
  version: string;
}

/** What a dialect adds to the request that the webhook describes. */
export interface Message {
  /** What a signature covers besides the time and the body. Default: the delivery's uuid. */
  id?: string;
  body?: string;
  /** Of this one body, unless the webhook's headers name another. */
  contentType?: string;
  /** Lower-case names. A webhook's own headers can replace only the User-Agent. */
  headers?: Record<string, string>;
  params?: Param[];
}

/** How several deliveries go in one request, as a JSON array. */
export interface BatchForm {
  item(this: void, delivery: Delivery): string;
  /** Default: JSON. */
  contentType?: string;
}

/** A definition written in another system's own form, translated into ours. */
export interface Adoption {
  json: JsonText;
  /** The name that its author knows one of our fields by. */
  rename(field: string): string;
}

/** How one family of receivers expects to be called. Everything optional has a neutral default. */
export interface Dialect {
  compose(composition: Composition): Message;
  /** Of the body that `compose` makes. Default: JSON. */
  contentType?: string;
  batch?: BatchForm;
  /** What the names of the three Standard Webhooks headers start with. Default: `webhook`. */
  headerPrefix?: string;
  /** Default: Standard Webhooks signatures. */
  hmac?: HmacScheme;
  /** What a webhook's `signature` starts from. */
  signatureDefaults?: HmacScheme;
  newSecret(): string;
  /** A `whsk_` secret signs with Ed25519, with no `signature` to say so. */
  keyNamesAlgorithm?: boolean;
  /** Every request is signed, so a webhook that is given no secret gets a new one. */
  alwaysSigns?: boolean;
  /** It sends no body but the webhook's own template. */
  onlyTemplates?: boolean;
  /** Unless a webhook says otherwise, the events about one subject keep their order. */
  ordersBySubject?: boolean;
  /** A 410 disables the webhook. */
  honoursGone?: boolean;
  /** The Content-Type of a text body that looks like neither JSON nor XML. Default: plain text. */
  textContentType?: string;
  /** Whether a webhook with these events and no named dialect is of this one. */
  claims?(events: string[]): boolean;
  /** The events of a webhook that says nothing about which it wants. */
  defaultEvents?: string[];
  /** Checks an entry of any webhook's `events`, whatever its dialect. */
  eventFault?(pattern: string): string | undefined;
  ignoresUnknownMembers?: boolean;
  adopt?(json: JsonText, faults: Faults): Adoption | undefined;
  validate?(definition: WebhookDefinition, faults: Faults): void;
  /** Shipped in the catalogue. */
  eventTypes?: EventType[];
}

export function sendsBody({ request }: WebhookDefinition): boolean {
  return request.method !== 'GET' && request.method !== 'HEAD';
}
