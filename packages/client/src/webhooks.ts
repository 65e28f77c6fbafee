import { randomBytes } from 'node:crypto';
import type {
  Delivery,
  ExecuteOptions,
  Execution,
  Preview,
  Secret,
  Webhook,
  WebhookDefinition,
  WebhookQuery,
  WebhookStatus,
  WebhookWithStatus,
} from './api/index.ts';
import type { EventInput } from './events.ts';
import { rawJson } from './json.ts';
import { type Listing, listing } from './listing.ts';
import type { CallOptions } from './options.ts';
import { path, type Send } from './transport.ts';

/** A definition, or its JSON text. */
export type DefinitionInput = WebhookDefinition | string;

export interface Webhooks {
  create(definition: DefinitionInput, options?: CallOptions): Promise<Webhook>;
  /** Its secrets are masked. What this gives can be `put` back. */
  get(uuid: string, options?: CallOptions): Promise<Webhook>;
  /** Replaces the webhook, or creates one with this uuid. */
  put(uuid: string, definition: DefinitionInput, options?: CallOptions): Promise<Webhook>;
  delete(uuid: string, options?: CallOptions): Promise<void>;
  /** Oldest first. */
  list(query?: Omit<WebhookQuery, 'embed'>, options?: CallOptions): Listing<WebhookWithStatus>;
  status(uuid: string, options?: CallOptions): Promise<WebhookStatus>;
  /** Holds its deliveries until a time, or until it is resumed. Its events are kept. */
  pause(uuid: string, pause?: { until?: Date | string }, options?: CallOptions): Promise<WebhookStatus>;
  /** Ends a pause now. */
  resume(uuid: string, options?: CallOptions): Promise<WebhookStatus>;
  /** Whether a definition would fire, and the request that it would make. Sends and stores nothing. */
  preview(
    request: { webhook: DefinitionInput; event?: EventInput; uuid?: string },
    options?: CallOptions,
  ): Promise<Preview>;
  /** Queues the event `ping`, which gets one attempt. */
  ping(uuid: string, options?: CallOptions): Promise<Delivery>;
  /** Sends one test request and waits for its answer. If the receiver fails, `success` is false. */
  execute(
    uuid: string,
    test?: Omit<ExecuteOptions, 'event'> & { event?: EventInput },
    options?: CallOptions,
  ): Promise<Execution>;
  /** The same for a definition that is not saved. */
  executeDefinition(definition: DefinitionInput, options?: CallOptions): Promise<Execution>;
}

export interface Secrets {
  /** Only a secret that Hooklane generated can be read. For Ed25519, this and `rotate` give the public key. */
  get(uuid: string, options?: CallOptions): Promise<string>;
  /** `null` removes it, where the dialect allows. */
  set(uuid: string, secret: string | null, options?: CallOptions): Promise<void>;
  /** Gives the new secret. For `graceSeconds`, the old one signs beside it. */
  rotate(uuid: string, rotation?: { graceSeconds?: number }, options?: CallOptions): Promise<string>;
}

/** A test may wait for a request in flight and then make its own, and each may take a minute. */
const TEST = { timeoutMs: 180_000 };

const embedded = (value: unknown): unknown => (typeof value === 'string' ? rawJson(value) : value);

export function webhooks(send: Send): Webhooks {
  const put: Webhooks['put'] = (uuid, body, options) =>
    send('PUT', path`/webhooks/${uuid}`, { ...options, body });
  return {
    put,
    // With a uuid of our own, a second try replaces what the first one made instead of making another.
    create: (definition, options) =>
      put(`w${randomBytes(16).toString('base64url').slice(0, 21)}`, definition, options),
    get: (uuid, options) => send('GET', path`/webhooks/${uuid}`, options),
    delete: (uuid, options) => send('DELETE', path`/webhooks/${uuid}`, options),
    list: (query, options) =>
      listing(send, '/webhooks', 'webhooks', { ...options, query: { ...query, embed: true } }),
    status: (uuid, options) => send('GET', path`/webhooks/${uuid}/status`, options),
    pause: (uuid, body, options) =>
      send('POST', path`/webhooks/${uuid}/pause`, { ...options, body, repeatable: true }),
    resume: (uuid, options) => send('POST', path`/webhooks/${uuid}/resume`, { ...options, repeatable: true }),
    async preview({ webhook, event, uuid }, options) {
      const body = { webhook: embedded(webhook), event: embedded(event), uuid };
      return send('POST', '/webhooks/preview', { ...options, body, repeatable: true });
    },
    ping: (uuid, options) => send('POST', path`/webhooks/${uuid}/ping`, options),
    async execute(uuid, test, options) {
      const body = { ...test, event: embedded(test?.event) };
      return send('POST', path`/webhooks/${uuid}/execute`, { ...TEST, ...options, body });
    },
    executeDefinition: (body, options) => send('POST', '/webhooks/execute', { ...TEST, ...options, body }),
  };
}

const keyIn = ({ secret, publicKey }: Secret): string => (secret ?? publicKey) as string;

export const secrets = (send: Send): Secrets => ({
  get: async (uuid, options) => keyIn(await send('GET', path`/webhooks/${uuid}/secret`, options)),
  async set(uuid, secret, options) {
    await send('PUT', path`/webhooks/${uuid}/secret`, { ...options, body: { secret } });
  },
  rotate: async (uuid, body, options) =>
    keyIn(await send('POST', path`/webhooks/${uuid}/secret/rotate`, { ...options, body })),
});
