import { TextOrNull, Time } from '@hooklane/api/host';
import { isJson, type JsonText, kindOf, RawJson, Strict, textOf, toJson } from '@hooklane/core';
import { findKnownEvents, type Queryable } from '@hooklane/store';
import { Type } from '@sinclair/typebox';
import { NamesOrNull } from '../endpoints/view.ts';
import type { Message } from './store.ts';

export const MessageView = Strict(
  {
    id: Type.String(),
    eventId: TextOrNull,
    eventType: Type.String(),
    channels: NamesOrNull,
    payload: Type.Object({}, { description: 'Empty unless its content is asked for.' }),
    timestamp: Time,
  },
  { title: 'SvixMessage' },
);

export const WITH_CONTENT = { with_content: Type.Optional(Type.Boolean({ default: true })) };

const EMPTY = toJson({});
const EXPIRED = toJson({ expired: true });

/** Typed SDKs can only read an object, so any other body is shown as text inside one. */
function asObject(payload: JsonText): JsonText {
  if (kindOf(payload) === 'object') return payload;
  const raw = textOf(payload);
  return raw.trimStart().startsWith('{') && isJson(raw) ? (raw as JsonText) : toJson({ raw });
}

export function messageView({ id, eventId, name, channels, createdAt }: Message, payload = EMPTY): object {
  return {
    id,
    eventId: eventId ?? null,
    eventType: name,
    channels: channels ?? null,
    payload: new RawJson(asObject(payload)),
    timestamp: createdAt,
  };
}

/** The view of each message, by its uuid and in the order given. */
export async function messageViews(
  db: Queryable,
  messages: Message[],
  withContent: boolean,
): Promise<Map<string, object>> {
  const wanted = withContent ? messages.map((message) => ({ ...message, payload: EMPTY })) : [];
  const events = wanted.length > 0 ? await findKnownEvents(db, wanted) : [];
  const payloads = new Map(events.map(({ uuid, payload, erasedAt }) => [uuid, erasedAt ? EXPIRED : payload]));
  return new Map(messages.map((message) => [message.uuid, messageView(message, payloads.get(message.uuid))]));
}

export async function storedView(db: Queryable, message: Message, withContent: boolean): Promise<object> {
  return (await messageViews(db, [message], withContent)).get(message.uuid) as object;
}
