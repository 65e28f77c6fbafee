// The only file of the worker that names a guest.
import { pacticipantRegistry } from '@hooklane/pact/registry';
import type { Registry } from '@hooklane/publishing';

/** What guests add to the events that a worker takes in. */
export const GUESTS: { registry?: Registry } = { registry: pacticipantRegistry };
