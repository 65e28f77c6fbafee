// The only file of the worker that names a guest.
import { pacticipantRegistry } from '@hooklane/pact/registry';
import type { Registry } from '@hooklane/publishing';
import type { Database } from '@hooklane/store';
import { svixChores } from '@hooklane/svix/chores';

interface Guests {
  /** Completes the events that a worker takes in. */
  registry?: Registry;
  /** Run with each round of housekeeping. Each says whether more may be left. */
  chores: ((db: Database) => Promise<boolean>)[];
}

export const GUESTS: Guests = {
  registry: pacticipantRegistry,
  chores: [...svixChores],
};
