import {
  Faults,
  namesEvent,
  type NewEvent,
  parseEvent,
  toJson,
  ValidationError,
  valueAt,
  type WebhookDefinition,
} from '@hooklane/core';
import { listEventTypes } from '@hooklane/store';
import { targetWithin } from '../access/caller.ts';
import type { Call } from '../http/route.ts';
import type { Services } from '../services.ts';

/** The `event` member of a request's body, if it has one. Its faults are added under that name. */
export function givenEvent(
  { json, caller }: Pick<Call, 'json' | 'caller'>,
  faults: Faults,
): NewEvent | undefined {
  const text = valueAt(json, ['event']);
  if (text === undefined || text === 'null') return undefined;
  try {
    const event = parseEvent(text, { operational: true });
    return { ...event, target: targetWithin(caller, event.target) };
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    faults.addAll(error.errors, (field) => (field === 'body' ? 'event' : `event.${field}`));
    return undefined;
  }
}

/** The event for a test that names none. Its payload is the catalogue's example of an event that the webhook gets. */
export async function sampleEvent(
  { base }: Pick<Call, 'base'>,
  { db, guests }: Services,
  definition: WebhookDefinition,
): Promise<NewEvent> {
  for (const guest of guests) {
    const own = await guest.sampleEvent?.(db, base, definition);
    if (own) return own;
  }
  const { events = [], target } = definition.subscription;
  const types = await listEventTypes(db);
  const example = types.find(
    ({ name, example }) => example && events.some((pattern) => namesEvent(pattern, name)),
  )?.example;
  return { name: 'test', target, payload: example ?? toJson({ test: true }) };
}
