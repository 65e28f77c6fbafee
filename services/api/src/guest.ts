import type { Faults, NewEvent, Subscription, WebhookDefinition } from '@hooklane/core';
import type { Registry } from '@hooklane/publishing';
import type { Queryable } from '@hooklane/store';
import type { TSchema } from '@sinclair/typebox';
import type { Failure } from './http/errors.ts';
import type { Reply, Route } from './http/route.ts';

/** Another system's API, served beside ours. It knows the engine, and the engine knows only this of it. */
export interface Guest {
  routes: Route[];
  failures?: GuestFailures;
  /** Completes the events that are published. One guest at most has one. */
  registry?: Registry;
  /** Adds its own faults to those of a webhook that is being saved. */
  checkSubscription?(db: Queryable, subscription: Subscription, faults: Faults): Promise<void>;
  /** The event for a test that names none, if this webhook is one of the guest's. */
  sampleEvent?(db: Queryable, base: string, definition: WebhookDefinition): Promise<NewEvent | undefined>;
}

/** For a guest whose clients expect errors in a form of their own. */
export interface GuestFailures {
  /** Every address under this one, whether a route has it or not. */
  prefix: string;
  schema: TSchema;
  reply(failure: Failure): Reply;
  /** Added to the refusal of an address or a method that no route has. */
  unknownRoute: string;
}

export function failuresAt(path: string, guests: Guest[]): GuestFailures | undefined {
  const folder = `${path.toLowerCase()}/`;
  return guests.find(({ failures }) => failures && folder.startsWith(`${failures.prefix}/`))?.failures;
}
