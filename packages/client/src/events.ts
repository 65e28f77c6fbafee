import { randomUUID } from 'node:crypto';
import type {
  Event,
  EventQuery,
  EventSummary,
  EventType,
  EventTypeDefinition,
  NearMiss,
  NewEvent,
  Receipt,
} from './api/index.ts';
import { jsonOf, type RawJson, rawJson, readJson } from './json.ts';
import { type Listing, listing } from './listing.ts';
import type { CallOptions } from './options.ts';
import { path, type Send } from './transport.ts';

/** An event, or its JSON text. */
export type EventInput = NewEvent | string;

export interface PublishOptions extends CallOptions {
  /** Gives an id to each event that has none. Default: a new UUID, which all the tries of this call share. */
  idempotencyKey?: string;
}

export interface Events {
  /** Resolves once the event and its deliveries are stored. */
  publish(event: EventInput, options?: PublishOptions): Promise<Receipt>;
  /** Stores all or none, of up to 1,000 events and 10 MiB. The receipts are in the events' order. */
  publishBatch(events: readonly EventInput[], options?: PublishOptions): Promise<Receipt[]>;
  /** With its payload and deliveries. `target` chooses among events that share the id. */
  get(id: string, query?: { target?: string }, options?: CallOptions): Promise<Event>;
  /** The webhooks that came nearest to getting it, and why each did not. */
  nearMisses(id: string, query?: { target?: string }, options?: CallOptions): Promise<NearMiss[]>;
  /** Erases its payload for good, with the requests and responses of its attempts. */
  erasePayload(id: string, query?: { target?: string }, options?: CallOptions): Promise<void>;
  /** Newest first. */
  list(query?: EventQuery, options?: CallOptions): Listing<EventSummary>;
}

export interface EventTypes {
  list(options?: CallOptions): Listing<EventType>;
  get(name: string, options?: CallOptions): Promise<EventType>;
  put(name: string, definition: EventTypeDefinition | string, options?: CallOptions): Promise<EventType>;
  delete(name: string, options?: CallOptions): Promise<void>;
}

/** The id that an event gives itself. Throws if it is text and not JSON. */
export function idOf(event: EventInput): string | undefined {
  const { id } = Object(typeof event === 'string' ? readJson(jsonOf(event)) : event) as {
    id?: string | RawJson;
  };
  return id?.toString();
}

export const events = (send: Send): Events => ({
  async publish(event, { idempotencyKey: given, ...options } = {}) {
    const idempotencyKey = given ?? (idOf(event) === undefined ? randomUUID() : undefined);
    return send('POST', '/events', { ...options, body: event, idempotencyKey, repeatable: true });
  },

  async publishBatch(batch, { idempotencyKey = randomUUID(), ...options } = {}) {
    const body = { events: batch.map((event) => (typeof event === 'string' ? rawJson(event) : event)) };
    const call = { ...options, body, idempotencyKey, repeatable: true };
    return (await send<{ events: Receipt[] }>('POST', '/events/batch', call)).events;
  },

  get: (id, query, options) => send('GET', path`/events/${id}`, { ...options, query }),
  async nearMisses(id, query, options) {
    const route = path`/events/${id}/near-misses`;
    return (await send<{ nearMisses: NearMiss[] }>('GET', route, { ...options, query })).nearMisses;
  },
  erasePayload: (id, query, options) => send('DELETE', path`/events/${id}/payload`, { ...options, query }),
  list: (query, options) => listing(send, '/events', 'events', { ...options, query }),
});

export const eventTypes = (send: Send): EventTypes => ({
  list: (options) => listing(send, '/event-types', 'eventTypes', { ...options }),
  get: (name, options) => send('GET', path`/event-types/${name}`, options),
  put: (name, body, options) => send('PUT', path`/event-types/${name}`, { ...options, body }),
  delete: (name, options) => send('DELETE', path`/event-types/${name}`, options),
});
