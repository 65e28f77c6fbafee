/** Reads CloudEvents 1.0: the JSON format, its batches, and the binary mode of HTTP. */
import { createHash } from 'node:crypto';
import { Type } from '@sinclair/typebox';
import { messageOf, TooLargeError } from '../errors.ts';
import { conforms, Faults, Name, OneOf } from '../input/index.ts';
import { type JsonText, kindOf, members, valueAt } from '../json/index.ts';
import { formatBytes } from '../limits.ts';
import { type Data, dataOf, dataOfBody, NO_DATA } from './cloud-event-data.ts';
import type { CloudEventOrigin } from './cloud-event-origin.ts';
import { EventName, EventSchema, type NewEvent } from './event.ts';
import { checkEventSize, readEach, reservedName } from './parse-event.ts';
import { validTraceparent } from './traceparent.ts';

/** They are read with every delivery. This is as much as the binary mode's headers can hold. */
const ATTRIBUTE_BYTES = 16 * 1024;

const Line = (description?: string) => Name({ maxLength: ATTRIBUTE_BYTES, description });

const AttributesSchema = Type.Object(
  {
    specversion: OneOf(['1.0']),
    id: Line('With `source` and `target`, it makes the event safe to publish again.'),
    source: Line(),
    type: { ...EventName, description: "The event's name." },
    subject: Type.Optional(Line()),
    time: Type.Optional(Type.String({ format: 'instant' })),
    datacontenttype: Type.Optional(Line()),
    dataschema: Type.Optional(Line()),
    target: EventSchema.properties.target,
    partitionkey: { ...EventSchema.properties.orderingKey, description: "The event's `orderingKey`." },
  },
  { additionalProperties: Type.Unsafe({ type: ['string', 'integer', 'boolean'] }) },
);

export const CloudEventSchema = Type.Object(
  {
    ...AttributesSchema.properties,
    data: Type.Optional(Type.Unknown()),
    data_base64: Type.Optional(Type.String()),
  },
  { title: 'CloudEvent', description: 'CloudEvents 1.0. Any other member is an extension.' },
);

export type TracedEvent = NewEvent & { traceparent?: string };

/** Hooklane's own form has a `name` and no `specversion`, and stays welcome under any JSON type. */
export function isCloudEvent(json: JsonText, { declared }: { declared: boolean }): boolean {
  const has = (member: string): boolean =>
    json.includes(`"${member}"`) && valueAt(json, [member]) !== undefined;
  return has('specversion') || (declared && !has('name'));
}

export function parseCloudEvent(json: JsonText): TracedEvent {
  const faults = new Faults();
  const event = readStructured(json, faults, 'The event');
  faults.throwIfAny();
  return event;
}

/** Faults are named as in any batch: `events.3.type`. */
export function parseCloudEventBatch(json: JsonText): TracedEvent[] {
  const faults = new Faults();
  if (kindOf(json) !== 'array') faults.add('body', 'must be an array');
  return readEach(json, faults, readStructured);
}

/** `headers` holds those that start with `ce-`. Faults are named after them. */
export function parseBinaryCloudEvent(
  headers: Map<string, string>,
  contentType: string | undefined,
  body: Buffer,
): TracedEvent {
  const [own, faults] = [new Faults(), new Faults()];
  const attributes = new Map<string, unknown>();
  for (const [header, value] of headers) {
    const name = header.slice('ce-'.length);
    try {
      attributes.set(name, headerValue(value));
    } catch {
      own.add(name, 'is not valid: percent-encode it as UTF-8, and write % itself as %25');
      attributes.set(name, value);
    }
  }
  if (contentType) attributes.set('datacontenttype', contentType);
  const event = eventOf(attributes, dataOfBody(body, contentType), own, 'The event');
  faults.addAll(own.errors, (name) => (name === 'datacontenttype' ? 'Content-Type' : `ce-${name}`));
  faults.throwIfAny();
  return event;
}

/** A % that begins no escape stays, since some SDKs encode nothing. */
function headerValue(value: string): string {
  const unquoted = /^"((?:[^"\\]|\\.)*)"$/.exec(value)?.[1]?.replace(/\\(.)/g, '$1') ?? value;
  return unquoted.replace(/(%[0-9a-f]{2})+/gi, (escapes) => decodeURIComponent(escapes));
}

function readStructured(json: JsonText, faults: Faults, place: string): TracedEvent {
  checkEventSize(json, place);
  if (kindOf(json) !== 'object') {
    faults.add('body', 'must be an object');
    return {} as TracedEvent;
  }
  const attributes = new Map<string, unknown>();
  let [payload, encoded]: (JsonText | undefined)[] = [];
  for (const [name, value] of members(json)) {
    if (name === 'data') payload = value;
    else if (value === 'null') continue;
    else if (name === 'data_base64') encoded = value;
    // A number stays text where it is an id, or where an attribute's 32 bits cannot hold it.
    else if (kindOf(value) === 'number' && (name === 'id' || !/^-?\d{1,9}$/.test(value)))
      attributes.set(name, value);
    else attributes.set(name, JSON.parse(value));
  }

  let data: Data = payload === undefined ? NO_DATA : { payload, form: 'json' };
  if (encoded && (payload ?? 'null') !== 'null')
    faults.add('data_base64', 'cannot be given together with data');
  else if (encoded) data = decoded(encoded, String(attributes.get('datacontenttype') ?? ''), faults);
  return eventOf(attributes, data, faults, place);
}

function decoded(encoded: JsonText, contentType: string, faults: Faults): Data {
  const text: unknown = JSON.parse(encoded);
  const bytes = Buffer.from(typeof text === 'string' ? text : '', 'base64');
  const unpadded = (base64: string): string => base64.replace(/\s/g, '').replace(/==?$/, '');
  if (typeof text !== 'string' || unpadded(text) !== unpadded(bytes.toString('base64'))) {
    faults.add('data_base64', 'must be a string in base64');
    return NO_DATA;
  }
  try {
    return dataOf(bytes, contentType);
  } catch (error) {
    faults.add('data_base64', `does not fit its datacontenttype: ${messageOf(error)}`);
    return NO_DATA;
  }
}

/** The result is only an event if no fault was added. */
function eventOf(
  given: Map<string, unknown>,
  { payload, form }: Data,
  faults: Faults,
  place: string,
): TracedEvent {
  checkEventSize(payload, place);
  const all = Object.fromEntries(given);
  if (Buffer.byteLength(JSON.stringify(all)) > ATTRIBUTE_BYTES) {
    throw new TooLargeError(
      `${place} has attributes larger than the limit of ${formatBytes(ATTRIBUTE_BYTES)}`,
    );
  }
  for (const name of given.keys()) {
    if (!/^(?!data$)[a-z0-9]+$/.test(name))
      faults.add(name, "is not an attribute's name: use lower-case letters and digits");
  }
  faults.add('type', reservedName(all.type));
  if (!conforms(AttributesSchema, all, faults)) return {} as TracedEvent;

  const { id, source, type, target, partitionkey } = all;
  return {
    id: `ce-${createHash('sha256').update(`${source}\n${id}`).digest('hex').slice(0, 32)}`,
    name: type,
    target,
    orderingKey: partitionkey,
    payload,
    cloudEvent: { attributes: all as CloudEventOrigin['attributes'], data: form },
    traceparent: validTraceparent(given.get('traceparent')),
  };
}
