import { type Static, Type } from '@sinclair/typebox';
import { DIALECT_VARIABLES } from '../dialects/variables.ts';
import { Name, Strict } from '../input/index.ts';
import { jsonEquals, type JsonText, toJson } from '../json/index.ts';
import type { CloudEventOrigin } from './cloud-event-origin.ts';

export const EventName = Type.String({ minLength: 1, maxLength: 200, format: 'event-name' });

export const MOST_NAMES = 1000;

const Names = Type.Array(Name(), { maxItems: MOST_NAMES });

const PartySchema = Strict({
  name: Name(),
  version: Type.Optional(Name()),
  branch: Type.Optional(Name()),
  tags: Type.Optional(Names),
  labels: Type.Optional(Names),
});

const VariablesSchema = Type.Unsafe<Record<string, string | string[]>>({
  type: 'object',
  description: 'Values for the template variables that dialects add. A list is joined with commas.',
  properties: Object.fromEntries(
    Object.values(DIALECT_VARIABLES)
      .flatMap(({ names }) => names)
      .map((name) => [name, { type: ['string', 'array'], items: { type: 'string' } }]),
  ),
  additionalProperties: false,
});

export const EventSchema = Strict(
  {
    id: Type.Optional(Name({ description: 'Publishing the same id and target again sends nothing.' })),
    name: EventName,
    target: Type.Optional(Name({ description: 'The tenant or object that the event belongs to.' })),
    payload: Type.Optional(Type.Unknown({ description: 'Any JSON. Default: an empty object.' })),
    orderingKey: Type.Optional(
      Name({ maxLength: 256, description: 'On an ordered webhook, order holds within each key.' }),
    ),
    channels: Type.Optional(
      Type.Array(Name(), { maxItems: 100, description: "Labels that a webhook's rules can ask for." }),
    ),
    contentType: Type.Optional(
      Name({
        pattern: '^[ -~]+$',
        description: 'The media type of a payload that is a string, for a dialect that sends it as it is.',
      }),
    ),
    consumer: Type.Optional(PartySchema),
    provider: Type.Optional(PartySchema),
    variables: Type.Optional(VariablesSchema),
    silent: Type.Optional(Type.Boolean()),
    secure: Type.Optional(Type.Boolean()),
  },
  { title: 'NewEvent' },
);

/** The consumer or the provider that an event concerns. */
export type Party = Static<typeof PartySchema>;

/** An event as it was published. */
export type NewEvent = Omit<Static<typeof EventSchema>, 'payload'> & {
  payload: JsonText;
  cloudEvent?: CloudEventOrigin;
};

/** What an event says besides its name, target and payload. */
export type EventContext = Pick<
  NewEvent,
  | 'consumer'
  | 'provider'
  | 'variables'
  | 'silent'
  | 'secure'
  | 'orderingKey'
  | 'channels'
  | 'contentType'
  | 'cloudEvent'
>;

export interface StoredEvent extends NewEvent {
  id: string;
  createdAt: Date;
}

export const PING: NewEvent = { name: 'ping', payload: toJson({ ping: true }) };

export function contextOf(event: EventContext): EventContext {
  const { consumer, provider, variables, silent, secure, orderingKey, channels, contentType, cloudEvent } =
    event;
  return {
    consumer,
    provider,
    variables,
    silent: silent || undefined,
    secure: secure || undefined,
    orderingKey,
    channels,
    contentType,
    cloudEvent,
  };
}

/** Whether publishing `b` after `a` under one id repeats it, rather than contradicts it. */
export function sameContent(a: NewEvent, b: NewEvent): boolean {
  // Labels are left out: the registry adds to them, and may change between the two.
  const identity = (event: NewEvent): JsonText =>
    toJson({
      ...contextOf(event),
      name: event.name,
      // An SDK stamps a new time on a repeat.
      cloudEvent: undefined,
      consumer: { ...event.consumer, labels: undefined },
      provider: { ...event.provider, labels: undefined },
    });
  return jsonEquals(identity(a), identity(b)) && jsonEquals(a.payload, b.payload);
}
