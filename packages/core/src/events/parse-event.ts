import { ConflictError, TooLargeError, UnreadableError, ValidationError } from '../errors.ts';
import { conforms, Faults, isObject, type Members, withoutNulls } from '../input/index.ts';
import { elements, type JsonText, kindOf, members, readJson } from '../json/index.ts';
import { formatBytes, LIMITS } from '../limits.ts';
import { EventSchema, MOST_NAMES, type NewEvent } from './event.ts';
import { isOperational, OPERATIONAL_PREFIX } from './names.ts';

const EMPTY_PAYLOAD = '{}' as JsonText;

/** Only an event that is not published, as for a preview, may pass for an `operational` one. */
export function parseEvent(json: JsonText, { operational = false } = {}): NewEvent {
  const faults = new Faults();
  const event = readEvent(json, faults, 'The event', operational);
  faults.throwIfAny();
  return event;
}

/** For the ways in that have no request to limit. Text that was too large to fetch is left out. */
export function parseEventText(text: string | undefined): NewEvent {
  checkEventSize(text, 'The event');
  return parseEvent(readJson(text));
}

/** Whether an error is the event's own fault, so that trying it again is of no use. */
export function isRefusal(error: unknown): error is Error {
  return [ValidationError, UnreadableError, TooLargeError, ConflictError].some(
    (kind) => error instanceof kind,
  );
}

export function parseBatch(json: JsonText): NewEvent[] {
  const faults = new Faults();
  let list: JsonText | undefined;
  for (const [key, value] of members(json)) {
    if (key === 'events') list = value;
    else faults.add(key, 'is not a known member');
    if (faults.full) faults.throwIfAny();
  }
  if (list === undefined) faults.add('events', 'is missing');
  else if (kindOf(list) !== 'array') faults.add('events', 'must be an array');

  return readEach(list, faults, readEvent);
}

/** Reads the events of a batch, and throws if they or `faults` hold any fault. */
export function readEach<Event>(
  list: JsonText | undefined,
  faults: Faults,
  read: (json: JsonText, faults: Faults, place: string) => Event,
): Event[] {
  const events: Event[] = [];
  for (const element of elements(list)) {
    if (events.length === LIMITS.batchEvents) {
      throw new TooLargeError(`A batch may hold at most ${LIMITS.batchEvents.toLocaleString('en')} events`);
    }
    const place = `events.${events.length}`;
    const own = new Faults();
    events.push(read(element, own, place));
    faults.addAll(own.errors, (field) => (kindOf(element) === 'object' ? `${place}.${field}` : place));
    if (faults.full) break;
  }
  faults.throwIfAny();
  return events;
}

/** Gives the event the id from an `Idempotency-Key` header. */
export function withIdempotencyKey(event: NewEvent, key: string | undefined): NewEvent {
  if (key === undefined || key === event.id) return event;
  if (event.id !== undefined) throw new ValidationError({ id: ['differs from the Idempotency-Key header'] });
  const own = new Faults();
  const faults = new Faults();
  conforms(EventSchema.properties.id, key, own);
  faults.addAll(own.errors, () => 'Idempotency-Key');
  faults.throwIfAny();
  return { ...event, id: key };
}

export function checkEventSize(text: string | undefined, place: string): asserts text is string {
  if (text !== undefined && Buffer.byteLength(text) <= LIMITS.eventBytes) return;
  throw new TooLargeError(`${place} is larger than the limit of ${formatBytes(LIMITS.eventBytes)}`);
}

export function reservedName(name: unknown): string | undefined {
  if (typeof name !== 'string' || !isOperational(name)) return undefined;
  return `cannot start with "${OPERATIONAL_PREFIX}", which is kept for Hooklane's own events`;
}

/** A list that is too long is cut to one item too many, so that the validator does not fault each of the rest. */
function parseMember(json: JsonText): unknown {
  const value = withoutNulls<unknown>(JSON.parse(json));
  if (json.length > MOST_NAMES && isObject(value)) {
    for (const list of Object.values(value)) if (Array.isArray(list)) list.splice(MOST_NAMES + 1);
  }
  return value;
}

/** The result is only an event if no fault was added. */
function readEvent(json: JsonText, faults: Faults, place: string, operational = false): NewEvent {
  checkEventSize(json, place);
  const event: Members = { payload: EMPTY_PAYLOAD };
  for (const [key, value] of members(json)) {
    if (!Object.hasOwn(EventSchema.properties, key)) faults.add(key, 'is not a known member');
    else if (key === 'payload') event.payload = value;
    else if (key === 'id' && kindOf(value) === 'number') event.id = value;
    else if (value !== 'null') event[key] = parseMember(value);
  }
  if (kindOf(json) === 'object') conforms(EventSchema, event, faults);
  else faults.add('body', 'must be an object');
  if (!operational) faults.add('name', reservedName(event.name));
  return event as NewEvent;
}
