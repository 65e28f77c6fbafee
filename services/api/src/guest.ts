import type { Faults, NewEvent, Subscription, WebhookDefinition } from '@hooklane/core';
import type { Registry } from '@hooklane/publishing';
import type { Queryable } from '@hooklane/store';
import type { Route } from './http/route.ts';

/** Another system's API, served beside ours. It knows the engine, and the engine knows only this of it. */
export interface Guest {
  routes: Route[];
  /** Completes the events that are published. One guest at most has one. */
  registry?: Registry;
  /** Adds its own faults to those of a webhook that is being saved. */
  checkSubscription?(db: Queryable, subscription: Subscription, faults: Faults): Promise<void>;
  /** The event for a test that names none, if this webhook is one of the guest's. */
  sampleEvent?(db: Queryable, base: string, definition: WebhookDefinition): Promise<NewEvent | undefined>;
}
