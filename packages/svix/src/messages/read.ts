import {
  EventName,
  type JsonText,
  Name,
  type NewEvent,
  parseEvent,
  RawJson,
  Strict,
  toJson,
  valueAt,
} from '@hooklane/core';
import { Type } from '@sinclair/typebox';
import { ApplicationIfMissing } from '../applications/change.ts';
import { Channels } from '../endpoints/definition.ts';
import { readInput, refuse, renaming } from '../frame/input.ts';

const { Optional } = Type;

const HOUR_MS = 3_600_000;

const Raw = Strict({
  rawPayload: Optional(Type.String({ description: 'Sent as the body, in place of the payload.' })),
  headers: Optional(
    Type.Unsafe<Record<string, string> | null>({
      type: ['object', 'null'],
      additionalProperties: { type: 'string' },
      description: 'Only Content-Type.',
    }),
  ),
});

export const MessageIn = Strict(
  {
    eventType: EventName,
    payload: Type.Object({}),
    eventId: Optional(Name({ description: 'Your own id for it. A second message with it is a 409.' })),
    channels: Optional(Channels),
    application: Optional(ApplicationIfMissing),
    payloadRetentionPeriod: Optional(
      Type.Integer({ minimum: 1, maximum: 3650, description: 'The most days to keep it.' }),
    ),
    payloadRetentionHours: Optional(Type.Integer({ minimum: 1, maximum: 3650 * 24 })),
    transformationsParams: Optional(Raw),
  },
  { title: 'SvixMessageIn' },
);

export interface NewMessage {
  event: NewEvent;
  eventId?: string;
  keepMs?: number;
}

const SVIX_NAMES: Record<string, string> = {
  name: 'eventType',
  contentType: 'transformationsParams.headers.content-type',
};

/** Has the engine check an event that is made from Svix's members. */
export function eventFrom(members: object): Promise<NewEvent> {
  return renaming(
    (field) => SVIX_NAMES[field] ?? field,
    () => parseEvent(toJson(members)),
  );
}

export async function readMessage(json: JsonText): Promise<NewMessage> {
  const given = readInput(MessageIn, json);
  const { eventType: name, channels, payloadRetentionPeriod: days, payloadRetentionHours: hours } = given;
  const { rawPayload, headers } = given.transformationsParams ?? {};
  let contentType: string | undefined;
  for (const [header, value] of Object.entries(headers ?? {})) {
    if (rawPayload !== undefined && header.toLowerCase() === 'content-type') contentType = value;
    else
      refuse(
        `transformationsParams.headers.${header}`,
        'is not offered by Hooklane: only the Content-Type of a rawPayload is',
      );
  }
  const payload = rawPayload ?? new RawJson(valueAt(json, ['payload']) as JsonText);
  // Some SDKs send their default period beside the hours that were chosen.
  const keepHours = hours ?? (days && days * 24);
  return {
    event: await eventFrom({ name, channels, contentType, payload }),
    eventId: given.eventId ?? undefined,
    keepMs: keepHours ? keepHours * HOUR_MS : undefined,
  };
}
